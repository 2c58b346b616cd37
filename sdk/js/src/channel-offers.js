// The links that offer a code by another channel.
import { h, write } from "./dom.js";
import { secondsToResend } from "./timing.js";

/** @import { Channel } from "../types/client.js" */
/** @import { Scene } from "./view.js" */

/** @type {Channel[]} */
const CHANNELS = ["sms", "whatsapp", "call"];

/**
 * What the server has listed, less the channel that the element's usual button asks for.
 * @param {Scene} scene
 */
export function offers({ state: { challenge, error }, channel }) {
  if (challenge?.verified || challenge?.resendAt === null) return [];
  const [listed = [], usual] = challenge ? [challenge.channels, challenge.channel] : [error?.channels, channel];
  return listed.filter((other) => other !== usual && CHANNELS.includes(other));
}

export class ChannelOffers {
  element = h("div", { class: "row", part: "channels" });
  #links;

  /** @param {(channel: Channel) => void} choose */
  constructor(choose) {
    this.#links = Object.fromEntries(CHANNELS.map((channel) => {
      const link = h("button", { type: "button", part: `link channel ${channel}` });
      link.addEventListener("click", () => choose(channel));
      return [channel, link];
    }));
  }

  /**
   * Reports whether any link is waiting for its time.
   * @param {Scene} scene
   */
  render(scene) {
    const offered = offers(scene);
    const links = offered.map((channel) => this.#links[channel]);
    const { children } = this.element;
    // To put a link in again would take the focus from it.
    if (links.length !== children.length || links.some((link, at) => link !== children[at])) this.element.replaceChildren(...links);
    this.element.hidden = !links.length;
    const waiting = offered.filter((channel) => secondsToResend(scene.state.challenge, channel));
    for (const channel of offered) {
      write(this.#links[channel], scene.say(`channel.${channel}`));
      this.#links[channel].ariaDisabled = String(Boolean(scene.busy) || waiting.includes(channel));
    }
    return waiting.length > 0;
  }
}
