// A backend's signed calls. Nothing that a browser loads imports this file.
import { defaultProvider } from "@aws-sdk/credential-provider-node";
import { Hash } from "@smithy/hash-node";
import { SignatureV4 } from "@smithy/signature-v4";
import { newKey, OtpError, pause, request, routeUrl } from "./request.js";

/** @import { BackendOptions, Consumed, ConsumeRequest, StartRequest } from "../types/node.js" */

export { Purpose } from "./purpose.js";
export { OtpError };

const REGION_IN_HOST = /\.execute-api\.([a-z]+(?:-[a-z]+)+-\d+)\./;

/** The pause before each further try. */
const RETRY_MS = [200, 1000];

/** @param {OtpError} error */
const worthRetrying = ({ key, vars }) => key === "network" || key === "service.unavailable" || vars.retryAfterSeconds === 1;

export class OtpBackend {
  #api;
  #signer;

  /**
   * @param {string} api The stack's ApiUrl.
   * @param {BackendOptions} [options]
   */
  constructor(api, { region, credentials = defaultProvider() } = {}) {
    // API Gateway accepts only its own region's signature, wherever the caller runs.
    region = new URL(api).hostname.match(REGION_IN_HOST)?.[1] ?? region ?? process.env.AWS_REGION ?? "us-east-1";
    this.#api = api;
    this.#signer = new SignatureV4({ service: "execute-api", region, credentials, sha256: Hash.bind(null, "sha256") });
  }

  /**
   * @param {StartRequest} fields
   * @returns {Promise<import("../types/client.js").Issued>}
   */
  start(fields) {
    return this.#call("start-challenge", fields);
  }

  /**
   * @param {ConsumeRequest} fields
   * @returns {Promise<Consumed>}
   */
  async consume(fields) {
    const consumed = await this.#call("consume-challenge", fields);
    if (!consumed?.phone) throw new OtpError("service.internal", { message: "The reply is a success, but names no phone." });
    // Only this call knows a key that it made, so the request that was repeated is its own.
    if (!fields.idempotencyKey) delete consumed.repeat;
    return consumed;
  }

  /**
   * Every try has the same idempotency key, so only one can take effect.
   * @param {string} route
   * @param {{idempotencyKey?: string}} fields
   */
  async #call(route, fields) {
    const body = JSON.stringify({ ...fields, idempotencyKey: fields.idempotencyKey ?? newKey() });
    const url = new URL(routeUrl(this.#api, route));
    const { protocol, hostname, host, pathname: path } = url;
    const { method, headers } = await this.#signer
      .sign({ method: "POST", protocol, hostname, path, headers: { host, "content-type": "application/json" }, body })
      .catch((cause) => Promise.reject(new OtpError("auth.forbidden", { message: "There are no AWS credentials to sign with.", cause })));
    for (let tries = 0; ; tries++) {
      try {
        // A redirect could carry the session token to another host.
        return await request(url.href, { method, headers, body, redirect: "error" });
      } catch (error) {
        if (tries === RETRY_MS.length || !worthRetrying(/** @type {OtpError} */ (error))) throw error;
        await pause(RETRY_MS[tries]);
      }
    }
  }
}
