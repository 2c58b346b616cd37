// One verification's state over time. It orders the steps of flow.js, and keeps their outcome across a reload.
import { needsText } from "./fallback.js";
import * as flow from "./flow.js";
import { OtpError, pause } from "./request.js";
import { send } from "./send.js";
import { load, save } from "./storage.js";
import { mayHaveLapsed, secondsToResend, untilNextLook } from "./timing.js";

/** @import { Channel, ChannelChoice, OtpClient, Purpose } from "../types/client.js" */
/** @import { Challenge, State } from "./flow.js" */

/**
 * @typedef {{phone?: string, region?: string, chosen?: Channel, inFlight?: boolean} & import("./send.js").Keys} Sent
 *   The user's last send, with the number as it was typed, and any channel that was picked in place of the page's.
 * @typedef {"phone" | "code" | "resend"} RequestName
 *
 * @typedef {object} Subject What is being verified.
 * @property {string | null} [api]
 * @property {Purpose} purpose
 * @property {string | null} [fixedPhone]
 * @property {string | null} [given] The id of a challenge that a backend started.
 *
 * @typedef {object} Host
 * @property {() => OtpClient} client
 * @property {() => string | undefined} language
 * @property {() => ChannelChoice | undefined} channel
 * @property {() => void} changed
 * @property {(error?: import("../types/client.js").OtpError, unprompted?: boolean) => void} answered Follows each of the user's
 *   actions, and a fallback that none of them led to.
 */

export class Verification {
  /** @type {State} */
  state = {};
  /** @type {Sent} */
  sent = {};
  /** @type {Subject} */
  #subject = { purpose: "verify-phone-fan" };
  /** @type {{name: RequestName} | undefined} The user's request in flight. */
  #request;
  #timer = 0;
  #paused = true;
  #host;

  /** @param {Host} host */
  constructor(host) {
    this.#host = host;
  }

  get busy() {
    return this.#request?.name;
  }

  /** What the page may be told, once the server has confirmed it. */
  get verified() {
    const { challenge } = this.state;
    if (!challenge || !flow.isConfirmed(this.state)) return undefined;
    return { challengeId: challenge.id, ...(!this.#subject.given && { phone: challenge.phone.replaceAll(" ", "") }) };
  }

  /** @param {Subject} subject */
  resume(subject) {
    this.#subject = subject;
    this.#paused = false;
    this.#request = undefined;
    const { given } = subject;
    const stored = load(this.#storageKey);
    const challenge = given && stored?.id !== given ? { id: given, phone: "", resendAt: null } : stored;
    const sent = (this.sent = load(`${this.#storageKey} sent`) ?? {});
    this.#enter({ challenge, stale: true });
    // The page was left during a send. The delay lets a framework set the hooks first.
    if (sent.inFlight && !challenge) setTimeout(() => this.sent === sent && !this.#paused && this.send(sent));
  }

  /** Stops asking the server, until the next resume. */
  pause() {
    this.#paused = true;
    clearTimeout(this.#timer);
  }

  reset() {
    this.#request = undefined;
    this.#remember({});
    this.#enter({});
  }

  /** Asks whether a verified challenge can still be consumed. */
  recheck() {
    const { challenge } = this.state;
    if (challenge?.verified) this.#enter({ challenge, stale: true });
  }

  dismissNotice() {
    this.#enter({ challenge: this.state.challenge });
  }

  /** @param {string} key Why a number is not sent. */
  refuse(key) {
    this.#act("phone", async () => ({ error: new OtpError(key), notice: key, tried: this.#host.channel() }));
  }

  /** @param {Sent} typed */
  send(typed) {
    this.#act("phone", (isCurrent) => this.#send(typed, isCurrent));
  }

  /** @param {string} text */
  verify(text) {
    const { challenge } = this.state;
    if (challenge && !challenge.verified) this.#act("code", () => flow.verify(this.#host.client(), challenge, text));
  }

  /** @param {Channel} [chosen] */
  resend(chosen) {
    const { challenge } = this.state;
    if (!challenge || secondsToResend(challenge, chosen)) return;
    this.#act("resend", () => flow.resend(this.#host.client(), chosen ? { ...challenge, chosen: true } : challenge, chosen));
  }

  /** Returns to the number. */
  goBack() {
    const { challenge } = this.state;
    if (!challenge) return;
    // Where the user asks to start again, the same number must get a new challenge.
    if (challenge.verified || challenge.resendAt === null || this.#subject.fixedPhone) this.#forgetKey();
    else this.#remember({ ...this.sent, left: [...(this.sent.left ?? []), challenge.id] });
    this.#request = undefined;
    this.#enter({});
    this.#host.answered();
  }

  get #storageKey() {
    const { api, purpose, fixedPhone, given } = this.#subject;
    return ["phone-otp", api, purpose, given ? "given" : fixedPhone].join(" ");
  }

  /** @param {Sent} sent */
  #remember(sent) {
    this.sent = sent;
    save(`${this.#storageKey} sent`, sent.phone ? sent : undefined);
  }

  #forgetKey() {
    this.#remember({ phone: this.sent.phone, region: this.sent.region });
  }

  /**
   * @param {Sent} typed
   * @param {() => boolean} isCurrent
   * @returns {Promise<State>}
   */
  async #send({ phone = "", region, chosen }, isCurrent) {
    const request = { phone, region, purpose: this.#subject.purpose, locale: this.#host.language(), channel: chosen ?? this.#host.channel() };
    const state = await send(this.#host.client(), request, this.sent, (keys) => isCurrent() && this.#remember({ phone, region, chosen, ...keys, inFlight: true }));
    // Leaving the page fails the request too, but then no timer fires, and the send stays in flight for the next load.
    if (state.error?.key === "network") await pause(0);
    if (isCurrent()) this.#remember({ ...this.sent, inFlight: false });
    return chosen && state.challenge ? { ...state, challenge: { ...state.challenge, chosen: true } } : state;
  }

  /** @param {State} state */
  #shouldFallBack(state) {
    return !this.#paused && this.#host.channel() === "auto" && needsText(state);
  }

  /**
   * Asks for a text in place of a WhatsApp message.
   * @param {State} failed
   * @param {() => boolean} isCurrent
   * @returns {Promise<State>}
   */
  async #fallBack(failed, isCurrent) {
    if (!failed.challenge) return { ...(await this.#send({ ...this.sent, chosen: "sms" }, isCurrent)), fellBack: true };
    const challenge = { ...failed.challenge, chosen: true };
    // Stored first, so that a reload meanwhile does not ask again.
    save(this.#storageKey, challenge);
    return { ...(await flow.resend(this.#host.client(), challenge, "sms")), fellBack: true };
  }

  /**
   * Runs one request at a time, and drops its outcome if the user has moved on meanwhile.
   * @param {RequestName} name
   * @param {(isCurrent: () => boolean) => Promise<State>} run
   * @param {boolean} [unprompted]
   */
  async #act(name, run, unprompted) {
    if (this.#request) return;
    const request = (this.#request = { name });
    const isCurrent = () => this.#request === request;
    this.#host.changed();
    let state = await run(isCurrent);
    if (isCurrent() && this.#shouldFallBack(state)) state = await this.#fallBack(state, isCurrent);
    if (!isCurrent()) return;
    this.#request = undefined;
    this.#settle(state);
    this.#host.answered(state.error, unprompted);
  }

  /** @param {State} state One that the server has given. */
  #settle(state) {
    if (this.state.challenge && !state.challenge) this.#forgetKey();
    this.#enter(state);
  }

  /** @param {State} state */
  #enter(state) {
    const { challenge, stale } = (this.state = state);
    save(this.#storageKey, challenge);
    clearTimeout(this.#timer);
    if (challenge && stale) this.#look(challenge);
    else if (challenge && !this.#paused) {
      const due = () => (mayHaveLapsed(challenge) || state.unconfirmed ? this.recheck() : this.#look(challenge));
      this.#timer = window.setTimeout(due, untilNextLook(challenge));
    }
    // Last, since the page's listeners may call back in.
    this.#host.changed();
  }

  /**
   * Asks the server in the background. Nothing waits for the answer, and whatever the user does meanwhile outranks it.
   * @param {Challenge} challenge
   */
  async #look(challenge) {
    const { state } = this;
    const fresh = await flow.refresh(this.#host.client(), challenge, state);
    if (this.state !== state || this.#request) return;
    if (this.#shouldFallBack(fresh)) this.#act("resend", (isCurrent) => this.#fallBack(fresh, isCurrent), true);
    else this.#settle(fresh);
  }
}
