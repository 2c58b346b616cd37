// Plays the three parties around the API: the app, the user's phone and the app's backend.
import { PhoneOtpElement } from "/sdk/src/index.js";

const ACCOUNT = { subject: "demo-user", phone: "+15551234567" };
const SIGNED_IN = ["verify-phone-profile", "2fa-setup"];
const POLL_MS = 500;
const KINDS = { sms: "Text", whatsapp: "WhatsApp", call: "Call" };

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} path */
const get = async (path) => (await fetch(path)).json();

const picker = /** @type {HTMLSelectElement} */ (byId("purpose"));
picker.value = new URLSearchParams(location.search).get("purpose") ?? "";
const purpose = (picker.value ||= "verify-phone-fan");
picker.addEventListener("change", () => {
  location.search = `purpose=${picker.value}`;
});

const otp = new PhoneOtpElement();
otp.setAttribute("purpose", purpose);
if (SIGNED_IN.includes(purpose)) otp.getToken = async () => (await get(`/dev/token?sub=${ACCOUNT.subject}`)).token;
otp.addEventListener("otp-verified", (event) => consume(/** @type {CustomEvent} */ (event).detail.challengeId));
otp.addEventListener("otp-restart", () => {
  sessionStorage.clear();
  location.reload();
});
if (purpose === "login-2fa") logIn();
else byId("app").append(otp);

/** Once it has checked the password, a backend starts the challenge and gives the page only its id. */
async function logIn() {
  let id = sessionStorage.getItem("demo-login");
  if (!id) {
    const { data, error } = await (await fetch("/dev/start", { method: "POST", body: JSON.stringify({ ...ACCOUNT, purpose }) })).json();
    if (error) return byId("app").append(`The backend could not start a challenge. ${error.message}`);
    sessionStorage.setItem("demo-login", (id = String(data.challengeId)));
  }
  otp.setAttribute("challenge-id", id);
  byId("app").append(otp);
}

const fates = /** @type {HTMLSelectElement} */ (byId("fate"));
get("/dev/fate").then(({ fate }) => (fates.value = fate));
fates.addEventListener("change", () => fetch("/dev/fate", { method: "POST", body: JSON.stringify({ fate: fates.value }) }));

byId("reset").addEventListener("click", async () => {
  await fetch("/dev/reset", { method: "POST" });
  sessionStorage.clear();
  location.reload();
});

/** @param {string} challengeId */
async function consume(challengeId) {
  const request = {
    challengeId,
    purpose,
    phone: purpose === "login-2fa" ? ACCOUNT.phone : undefined,
    subject: purpose === "verify-phone-fan" ? undefined : ACCOUNT.subject,
    idempotencyKey: "demo-attempt-1",
  };
  const body = JSON.stringify(request, null, 2);
  const response = await fetch("/dev/consume", { method: "POST", body });
  byId("request").textContent = body;
  byId("reply").textContent = JSON.stringify(await response.json(), null, 2);
  byId("status").textContent = `${response.status} ${response.statusText}`;
  byId("status").classList.toggle("ok", response.ok);
  byId("waiting").hidden = true;
  byId("call").hidden = false;
}

/** @param {{channel: keyof typeof KINDS, phone: string, message: string, sentAt: string}} text */
function bubble({ channel, phone, message, sentAt }) {
  /** @type {(tag: string, ...content: (Node | string)[]) => HTMLElement} */
  const element = (tag, ...content) => {
    const made = document.createElement(tag);
    made.append(...content);
    return made;
  };
  const time = new Date(sentAt).toLocaleTimeString([], { timeStyle: "short" });
  const body = element("p", ...message.split(/(\d{6})/).map((part, i) => (i % 2 ? element("b", part) : part)));
  body.dir = "auto";
  const article = element("article", element("small", `${KINDS[channel]} to ${phone} · ${time}`), body);
  article.className = channel;
  return article;
}

async function watchInbox() {
  const inbox = byId("inbox");
  /** @type {Parameters<typeof bubble>[0][] | null} */
  const texts = await get("/dev/inbox").catch(() => null);
  if (texts && texts.length !== inbox.childElementCount) {
    if (texts.length < inbox.childElementCount) inbox.replaceChildren();
    inbox.append(...texts.reverse().slice(inbox.childElementCount).map(bubble));
    inbox.scrollTop = inbox.scrollHeight;
    // On a narrow screen the phone is below the fold, so the newest message also shows above the page.
    byId("notification").replaceChildren(...texts.slice(-1).map(bubble));
  }
  setTimeout(watchInbox, POLL_MS);
}

watchInbox();
