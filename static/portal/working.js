// A pressed button shows that it is working. The server takes a form once, with or without this.

// After this long, the person may have stopped the page from loading.
const PATIENCE_MS = 10000;

function rest() {
  for (const button of document.querySelectorAll("[aria-busy]")) button.removeAttribute("aria-busy");
}

document.addEventListener("submit", (event) => {
  if (event.target.getAttribute("method")?.toLowerCase() !== "post") return;
  // Its answer may be a file, which leaves the page as it is.
  if (event.target.hasAttribute("data-may-stay")) return;
  if (document.querySelector("[aria-busy]")) return event.preventDefault();
  event.submitter?.setAttribute("aria-busy", "true");
  setTimeout(rest, PATIENCE_MS);
});

// Back may bring the page out of the browser's memory just as it was left.
window.addEventListener("pageshow", rest);
