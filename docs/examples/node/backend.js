import { defaultProvider } from "@aws-sdk/credential-provider-node";
import { Hash } from "@smithy/hash-node";
import { SignatureV4 } from "@smithy/signature-v4";

const signer = new SignatureV4({
  service: "execute-api",
  region: process.env.AWS_REGION ?? "us-east-1", // The stack's region.
  credentials: defaultProvider(),
  sha256: Hash.bind(null, "sha256"),
});

/**
 * Texts a code. Give the browser only the challengeId.
 * @param {string} apiUrl
 * @param {{phone: string, purpose: string, subject?: string, clientIp?: string, idempotencyKey?: string}} fields
 * @returns {Promise<{challengeId: string}>}
 */
export const start = (apiUrl, fields) => call(apiUrl, "start", fields);

/**
 * Redeems a verified challenge, once.
 * @param {string} apiUrl
 * @param {{challengeId: string, purpose: string, phone?: string, subject?: string, idempotencyKey?: string}} fields
 * @returns {Promise<{phone: string, testNumber?: true}>}
 */
export const consume = (apiUrl, fields) => call(apiUrl, "consume", fields);

/**
 * A refusal throws an Error whose `code` is the API's key.
 * @param {string} apiUrl
 * @param {"start" | "consume"} route
 * @param {object} fields
 */
async function call(apiUrl, route, fields) {
  const url = new URL(`${apiUrl}/api/v1/auth/${route}-challenge`);
  const { method, headers, body } = await signer.sign({
    method: "POST",
    protocol: url.protocol,
    hostname: url.hostname,
    path: url.pathname,
    headers: { host: url.host, "content-type": "application/json" },
    body: JSON.stringify(fields),
  });
  const response = await fetch(url, { method, headers, body, signal: AbortSignal.timeout(15_000) });
  const { data, error } = await response.json();
  if (error) throw Object.assign(new Error(error.message), { code: error.code });
  if (!data) throw new Error(`${route}: ${response.status}, and not the API's reply`);
  return data;
}
