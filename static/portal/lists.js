// A list's ticks and filters live in its address. This keeps the page and the address in step.

const tickBoxes = () => [...document.querySelectorAll("#results input[name=id][form=bulk]")];
const isTicked = (box) => box.type === "hidden" || box.checked;

// These outlive the rows, which a search replaces while the person goes on ticking.
const ticked = new Set(tickBoxes().filter(isTicked).map((box) => box.value));

function withTicks(address) {
  const url = new URL(address, location.href);
  url.searchParams.delete("id");
  for (const id of ticked) url.searchParams.append("id", id);
  return url.pathname + url.search;
}

function showTicks() {
  const elsewhere = document.querySelector("#ticked-elsewhere");
  if (!elsewhere) return;
  const boxes = tickBoxes().filter((box) => box.type === "checkbox");
  for (const box of boxes) box.checked = ticked.has(box.value);

  const unseen = [...ticked].filter((id) => !boxes.some((box) => box.value === id));
  elsewhere.replaceChildren(...unseen.map(hiddenTick));
  for (const [name, count] of [["all", ticked.size], ["unseen", unseen.length]]) {
    const part = document.querySelector(`[data-ticked=${name}]`);
    if (!part) continue;
    part.hidden = count === 0;
    part.querySelector("b").textContent = count;
  }
  for (const all of document.querySelectorAll("[data-tick-all]")) {
    all.hidden = false;
    all.checked = boxes.every(isTicked);
  }
  for (const link of document.querySelectorAll("#results a[data-keeps-ticks]")) {
    link.href = withTicks(link.href);
  }
  history.replaceState(history.state, "", withTicks(location.href));
}

function hiddenTick(id) {
  const input = Object.assign(document.createElement("input"), { type: "hidden", name: "id", value: id });
  input.setAttribute("form", "bulk");
  return input;
}

function refresh() {
  showTicks();
  // The forms outside the results, such as the language switch, return to the list as it is now.
  for (const next of document.querySelectorAll("input[name=next]")) {
    next.value = location.pathname + location.search;
  }
}

document.addEventListener("change", ({ target }) => {
  if (!target.matches(".tick input")) return;
  const rows = target.closest("table").querySelectorAll("tbody .tick input");
  for (const box of target.matches("[data-tick-all]") ? rows : [target]) {
    if (target.checked) ticked.add(box.value);
    else ticked.delete(box.value);
  }
  refresh();
});

document.addEventListener("htmx:afterSwap", refresh);
refresh();
