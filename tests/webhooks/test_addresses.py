"""The guard on addresses. The resolver and the sockets are stubs, so no address here is called."""

import ssl
from datetime import UTC, datetime

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.calling import ok, refusal
from tests.webhooks.hooking import deliver, hook, notify, outcomes

PUBLIC, NAME = "93.184.215.14", "receiver.test"
NOT_PUBLIC = ["127.0.0.2", "10.0.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1", "0.0.0.0"]
NOT_PUBLIC += ["224.0.0.1", "::1", "fd00::1", "fec0::1", "::ffff:10.0.0.1", "64:ff9b::a00:1"]


@pytest.fixture
def tls(tmp_path, monkeypatch):
    """A receiver's side of TLS, with a certificate for `NAME` that the register trusts."""
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=test")
    years = [datetime(year, 1, 1, tzinfo=UTC) for year in (2000, 2200)]
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *years)
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName(NAME)]), False)
    pem, file = serialization.Encoding.PEM, tmp_path / "receiver.pem"
    file.write_bytes(
        builder.sign(key, hashes.SHA256()).public_bytes(pem)
        + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(file))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(file)
    return context


@pytest.mark.proves("WH-VAL002")
def test_a_url_that_plainly_cannot_be_used_is_refused_at_once(world, provider, settings, network):
    settings.FIS_WEBHOOK_NETWORKS = []
    hosts = [f"[{each}]" if ":" in each else each for each in NOT_PUBLIC]
    hosts += [
        "localhost",
        "LOCALHOST.",
        "a.localhost",
        "2130706433",
        "0x7f.1",
        "127.1",
        "10.0.0.1.",
    ]
    urls = [f"https://{host}/fis" for host in hosts]
    urls += ["", NAME, f"http://{NAME}", f"http://{PUBLIC}", f"ftp://{NAME}", "file:///etc/hosts"]
    urls += ["https://", "https://[::1", "https://a..b", f"https://{'a' * 64}.test", "https://%31"]
    urls += [f"https://{NAME}{rest}" for rest in (":0", ":99999", "/a b", "/\r\nX: 1", "\\@a.test")]
    urls += [f"https://user:password@{NAME}", f" https://{NAME}"]

    webhook = hook(world.provider)
    for url in urls:
        for answer in (provider.post("webhook", url=url), provider.patch(webhook, url=url)):
            assert (refusal(answer), list(answer.json()["errors"])) == ("WH-VAL002", ["url"]), url
    for url in (f"HTTPS://{NAME}:8443/å?token=1", f"https://{PUBLIC}", "https://blåbær.test"):
        assert ok(provider.patch(webhook, url=url))["url"] == url
    assert refusal(provider.post("webhook")) == 400
    assert network.dialled == []


def test_listed_networks_are_allowed_over_http_and_nothing_else_is(world, provider, network):
    webhook = hook(world.provider)
    network.names |= {"inside.test": "127.0.0.1", NAME: PUBLIC}
    for url in ("http://127.0.0.1:81", "http://localhost", "http://inside.test"):
        ok(provider.patch(webhook, url=url))
    for url in ("http://127.0.0.2", "https://10.0.0.1", f"http://{NAME}", "http://unknown.test"):
        assert refusal(provider.patch(webhook, url=url)) == "WH-VAL002"


@pytest.mark.parametrize("address", NOT_PUBLIC)
def test_a_name_for_an_address_that_is_not_public_is_never_dialled(world, network, address):
    webhook = hook(world.provider, url=f"https://{NAME}")
    network.names[NAME] = address
    notify(world.provider)
    deliver()
    assert (outcomes(webhook), network.dialled) == (["forbidden_address"], [])


@pytest.mark.parametrize(
    ("address", "networks"), [(PUBLIC, []), (PUBLIC, ["10.0.0.0/8"]), ("10.0.0.1", ["10.0.0.0/8"])]
)
def test_https_goes_to_the_checked_address_under_its_name_and_past_any_proxy(
    world, network, listen, tls, settings, monkeypatch, address, networks
):
    receiver = listen(tls=tls)
    monkeypatch.setenv("https_proxy", listen().url)
    settings.FIS_WEBHOOK_NETWORKS = networks
    network.names[NAME], network.routes[address, 443] = address, receiver.port
    hook(world.provider, receiver, url=f"https://{NAME}/fis?token=1")
    ids = notify(world.provider)
    deliver()

    assert (receiver.ids, network.dialled) == (ids, [(address, 443)])
    [delivery] = receiver.deliveries
    assert (delivery.headers["host"], delivery.path) == (NAME, "/fis?token=1")


@pytest.mark.parametrize("networks", [[], ["10.0.0.0/8"]])
def test_a_name_that_changes_after_its_check_leads_nowhere_else(world, network, settings, networks):
    settings.FIS_WEBHOOK_NETWORKS = networks
    hook(world.provider, url=f"https://{NAME}")
    first = [PUBLIC]
    network.names[NAME] = lambda: first.pop() if first else "192.168.1.1"
    notify(world.provider)
    deliver()
    assert network.dialled == ([] if networks else [(PUBLIC, 443)])


def test_http_ends_when_its_name_or_the_setting_changes(world, receiver, network, settings):
    network.names[NAME] = "127.0.0.1"
    by_name = hook(world.provider, url=f"http://{NAME}")
    network.names[NAME] = PUBLIC
    notify(world.provider)
    deliver()
    by_address = hook(world.rival, receiver)
    settings.FIS_WEBHOOK_NETWORKS = []
    notify(world.rival)
    deliver()

    assert set(outcomes(by_name)) == set(outcomes(by_address)) == {"forbidden_address"}
    assert network.dialled == []


@pytest.mark.parametrize("address", [PUBLIC, "127.0.0.1"])
def test_a_certificate_for_another_name_is_refused(world, network, listen, tls, address):
    receiver = listen(tls=tls)
    network.names["other.test"], network.routes[address, 443] = address, receiver.port
    webhook = hook(world.provider, receiver, url="https://other.test")
    notify(world.provider)
    deliver()
    assert (outcomes(webhook), receiver.deliveries) == (["untrusted"], [])


@pytest.mark.parametrize("networks", [[], ["127.0.0.1"]])
def test_an_unknown_name_and_a_closed_port_are_told_apart(world, network, settings, networks):
    settings.FIS_WEBHOOK_NETWORKS = networks
    unknown, closed = hook(world.provider), hook(world.provider, url=f"https://{PUBLIC}")
    notify(world.provider)
    deliver()
    assert (outcomes(unknown), outcomes(closed)) == (["unknown_host"], ["unreachable"])
