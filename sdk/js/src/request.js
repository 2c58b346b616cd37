// One call to the API, for the browser and the backend alike.

/** Longer than the functions' own deadline, so that their answer comes first. */
const TIMEOUT_MS = 15_000;

/** A refusal by the API, input that it would refuse, or no answer ("network"). */
export class OtpError extends Error {
  /**
   * @param {string} key A key of `messages`.
   * @param {import("../types/client.js").Problem} [problem]
   */
  constructor(key, problem = {}) {
    super(problem.message ?? key, { cause: problem.cause });
    this.name = "OtpError";
    this.key = key;
    this.status = problem.status ?? 0;
    this.vars = problem.i18nVars ?? {};
    this.details = (problem.details ?? []).map((detail) => detail.message);
    this.channels = problem.channels ?? [];
    this.correlationId = problem.correlationId;
  }

  /** Whether the request may have taken effect all the same. */
  get uncertain() {
    return this.key === "network" || this.key.startsWith("service.");
  }
}

/**
 * @param {string} api
 * @param {string} route
 */
export const routeUrl = (api, route) => `${api.replace(/\/+$/, "")}/api/v1/auth/${route}`;

/**
 * Gives the reply's data, or throws an OtpError.
 * @param {string} url
 * @param {RequestInit} init
 */
export async function request(url, init) {
  let response, envelope;
  try {
    response = await fetch(url, { ...init, signal: AbortSignal.timeout(TIMEOUT_MS) });
    envelope = await response.json();
  } catch (cause) {
    throw new OtpError("network", { status: response?.status, cause });
  }
  if (envelope?.success === true) return envelope.data;
  throw new OtpError(envelope?.error?.i18nKey ?? "service.internal", { ...envelope?.error, status: response.status });
}

/** A random UUID. crypto.randomUUID is missing from pages that are not on HTTPS. */
export function newKey() {
  const random = crypto.getRandomValues(new Uint8Array(36));
  return "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replace(/x/g, (_, at) => (random[at] % 16).toString(16));
}

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
