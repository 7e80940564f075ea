/**
 * Runs the ceremony of a form that has `data-passkey`. If the page has an address field, the passkeys are also offered in
 * its autofill. That request waits until someone picks one, so it is begun anew before its challenge expires.
 */
export const PASSKEY_SCRIPT = `{
const form = document.querySelector("form[data-passkey]");
const api = window.PublicKeyCredential;
if (form && api && api.parseRequestOptionsFromJSON) {
  const action = form.getAttribute("action");
  const alert = form.querySelector("[role=alert]");
  const hasAutofill = form.dataset.passkey === "get" && document.querySelector("input[autocomplete~=webauthn]");
  let pending;
  let renewal;
  let isPrompting = false;
  const post = async (url, fields) => {
    const headers = { "content-type": "application/json" };
    const reply = await fetch(url, { method: "POST", headers, body: JSON.stringify(fields) });
    const answer = await reply.json();
    if (!reply.ok) throw { fromServer: answer };
    return answer;
  };
  const run = async (mediation) => {
    if (pending) pending.abort();
    clearTimeout(renewal);
    const { signal } = (pending = new AbortController());
    const { options } = await post(action + "/options", {});
    if (mediation) renewal = setTimeout(offerInAutofill, 240000);
    const credential = await (form.dataset.passkey === "get"
      ? navigator.credentials.get({ publicKey: api.parseRequestOptionsFromJSON(options), mediation, signal })
      : navigator.credentials.create({ publicKey: api.parseCreationOptionsFromJSON(options), signal }));
    const answer = await post(action, { response: JSON.stringify(credential), next: form.elements.next.value || undefined });
    location.replace(answer.next);
  };
  const offerInAutofill = async () => {
    if (!hasAutofill || !(await api.isConditionalMediationAvailable()) || isPrompting) return;
    run("conditional").catch((error) => { if (error.fromServer) alert.textContent = error.fromServer.message; });
  };
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    event.stopPropagation();
    if (isPrompting) return;
    isPrompting = true;
    alert.textContent = "";
    run().catch((error) => {
      isPrompting = false;
      const { error: code, message } = error.fromServer || {};
      if (code === "login_too_old" || code === "unauthorized") return location.reload();
      alert.textContent = message || form.dataset.failed;
      if (!error.fromServer) offerInAutofill();
    });
  });
  form.hidden = false;
  for (const hint of document.querySelectorAll("[data-no-passkeys]")) hint.hidden = true;
  offerInAutofill();
}
}`;
