/**
 * Some password managers give a credential whose `toJSON` throws, because it only has the browser's prototype. So its
 * fields are read one by one.
 */
const CREDENTIAL_AS_TEXT = `
const base64url = (bytes) => btoa(String.fromCharCode(...new Uint8Array(bytes))).replace(/=/g, "").replace(/\\+/g, "-").replace(/\\//g, "_");
const asText = (credential) => {
  const { id, response } = credential;
  const names = response.attestationObject ? ["attestationObject"] : ["authenticatorData", "signature", "userHandle"];
  const fields = ["clientDataJSON", ...names].map((name) => [name, base64url(response[name])]);
  let clientExtensionResults = {};
  try { clientExtensionResults = credential.getClientExtensionResults(); } catch {}
  return JSON.stringify({ id, rawId: id, type: "public-key", response: Object.fromEntries(fields), clientExtensionResults });
};
`;

/** Tells the device which passkeys still work, and under what name. A browser that lacks these calls loses nothing. */
const SIGNALS = `
const tellDevice = async (call, facts) => { try { await api[call](facts); } catch {} };
const signals = document.querySelector("[data-passkey-signals]");
for (const call of signals ? ["signalAllAcceptedCredentials", "signalCurrentUserDetails"] : [])
  tellDevice(call, JSON.parse(signals.dataset.passkeySignals));
`;

/**
 * Runs the ceremony of a form that has `data-passkey`. If the page has an address field, the passkeys are also offered in
 * its autofill. That request waits until someone picks one, so it is begun anew before its challenge expires, and after a
 * failure. A device that fails by itself would make that a loop, so it stops after some failures until the field is entered.
 */
const CEREMONY = `
const form = document.querySelector("form[data-passkey]");
if (form && api && api.parseRequestOptionsFromJSON) {
  const action = form.getAttribute("action");
  const alert = form.querySelector("[role=alert]");
  const isLogin = form.dataset.passkey === "get";
  const autofillField = isLogin && document.querySelector("input[autocomplete~=webauthn]");
  const MAX_FAILURES = 5;
  let failures = 0;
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
  const send = async (credential, rpId) => {
    try {
      return await post(action, { response: asText(credential), next: form.elements.next.value || undefined });
    } catch (error) {
      const { fromServer = {} } = error;
      if (fromServer.forgetPasskey) tellDevice("signalUnknownCredential", { rpId, credentialId: credential.id });
      throw { fromServer };
    }
  };
  const run = async (mediation) => {
    if (pending) pending.abort();
    clearTimeout(renewal);
    const { signal } = (pending = new AbortController());
    try {
      const { options } = await post(action + "/options", {});
      if (signal.aborted) return;
      if (mediation) renewal = setTimeout(offerInAutofill, 240000);
      const credential = await (isLogin
        ? navigator.credentials.get({ publicKey: api.parseRequestOptionsFromJSON(options), mediation, signal })
        : navigator.credentials.create({ publicKey: api.parseCreationOptionsFromJSON(options), signal }));
      const rpId = isLogin ? options.rpId : options.rp.id;
      const { next, user } = await send(credential, rpId);
      if (user) {
        const name = user.email || user.username || user.id;
        tellDevice("signalCurrentUserDetails", { rpId, userId: base64url(credential.response.userHandle), name, displayName: user.name || name });
      }
      location.replace(next);
    } catch (error) {
      if (!signal.aborted) fail(error, mediation);
    }
  };
  const fail = ({ name, fromServer }, mediation) => {
    isPrompting = false;
    const { error, message } = fromServer || {};
    if (!isLogin && (error === "login_too_old" || error === "unauthorized")) return location.reload();
    const ownWords = name === "InvalidStateError" && !isLogin ? form.dataset.exists : form.dataset.failed;
    if (fromServer || !mediation) alert.textContent = message || ownWords;
    if (!mediation || ++failures < MAX_FAILURES) offerInAutofill();
  };
  const offerInAutofill = async () => {
    const isAvailable = autofillField && api.isConditionalMediationAvailable && (await api.isConditionalMediationAvailable());
    if (isAvailable && !isPrompting) run("conditional");
  };
  if (autofillField) autofillField.addEventListener("focus", () => {
    if (failures < MAX_FAILURES) return;
    failures = 0;
    offerInAutofill();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    event.stopPropagation();
    if (isPrompting) return;
    isPrompting = true;
    alert.textContent = "";
    run();
  });
  form.hidden = false;
  for (const hint of document.querySelectorAll("[data-no-passkeys]")) hint.hidden = true;
  offerInAutofill();
}
`;

export const PASSKEY_SCRIPT = `{const api = window.PublicKeyCredential;${CREDENTIAL_AS_TEXT}${SIGNALS}${CEREMONY}}`;
