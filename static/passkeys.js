// A form with data-passkey gets a challenge from that URL, asks the browser to answer it,
// and then submits as any form does, with the answer in its field "credential".
const form = document.querySelector("form[data-passkey]");
// The page holds the messages, in the reader's language.
const notice = form.querySelector("[role=alert]");
const explanations = { NotAllowedError: notice.dataset.unused, InvalidStateError: notice.dataset.duplicate };
let autofill;
let busy = false; // from a click until its ceremony fails or the page is left

// A Refusal's message is translated. Any other error's message comes from the browser, and is often English.
class Refusal extends Error {}

function explain(error) {
  if (error instanceof Refusal) return error.message;
  console.warn(error);
  return explanations[error.name] ?? notice.dataset.failed;
}

function base64url(bytes) {
  if (!bytes) return undefined;
  const base64 = btoa(String.fromCharCode(...new Uint8Array(bytes)));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function transportsOf(response) {
  try {
    return response.getTransports();
  } catch {
    return undefined; // they are only a hint
  }
}

// Password managers return imitations of a credential, whose methods, such as toJSON, are missing or throw.
// So this relies on plain fields alone.
function serialize({ rawId, response }) {
  return JSON.stringify({
    type: "public-key",
    id: base64url(rawId),
    rawId: base64url(rawId),
    response: {
      clientDataJSON: base64url(response.clientDataJSON),
      attestationObject: base64url(response.attestationObject),
      authenticatorData: base64url(response.authenticatorData),
      signature: base64url(response.signature),
      userHandle: base64url(response.userHandle),
      transports: transportsOf(response),
    },
  });
}

async function answer(extra) {
  const reply = await fetch(form.dataset.passkey, {
    method: "POST",
    headers: { Accept: "application/json" },
    body: new URLSearchParams(new FormData(form)),
    signal: extra?.signal,
  });
  const { publicKey, error, redirect } = await reply.json();
  if (redirect) return location.assign(redirect);
  if (error) throw new Refusal(error);
  const credential = await (publicKey.user
    ? navigator.credentials.create({ publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(publicKey) })
    : navigator.credentials.get({ publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(publicKey), ...extra }));
  // Some password managers answer null when the person cancels.
  if (!credential) throw new Refusal(explanations.NotAllowedError);
  form.elements.credential.value = serialize(credential);
  busy = true; // autofill gets here without a click
  form.submit();
}

async function offerInAutofill() {
  if (!document.querySelector("[autocomplete~=webauthn]")) return;
  const available = await PublicKeyCredential.isConditionalMediationAvailable?.();
  if (!available || busy) return;
  autofill?.abort();
  autofill = new AbortController();
  answer({ mediation: "conditional", signal: autofill.signal }).catch(() => {}); // the button still works
}

function getReady() {
  busy = false;
  offerInAutofill();
}

if (window.PublicKeyCredential?.parseRequestOptionsFromJSON) {
  form.hidden = false;
  document.querySelector("[data-no-passkeys]")?.remove();
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    autofill?.abort();
    answer().catch((error) => {
      notice.hidden = false;
      notice.textContent = explain(error);
      getReady();
    });
  });
  // Back may show the page just as it was left.
  addEventListener("pageshow", (event) => event.persisted && getReady());
  getReady();
  setInterval(offerInAutofill, 10 * 60 * 1000); // before its challenge expires
}
