// The token, and calls to the HTTP API.

/** The server answered, and said no. Any other failure leaves a command's fate unknown. */
export class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

function takeToken() {
  // A token has no spaces, but one in Base64 has plus signs.
  const given = new URLSearchParams(location.search.replaceAll("+", "%2B")).get("token");
  try {
    if (given !== null) {
      sessionStorage.setItem("token", given);
      history.replaceState(null, "", location.pathname);
    }
    return sessionStorage.getItem("token") ?? "";
  } catch {
    // With storage blocked, only the address can keep the token for a reload.
    return given ?? "";
  }
}

/**
 * Loads the page again with this token.
 * @param {string} token
 */
export function useToken(token) {
  try {
    sessionStorage.setItem("token", token);
    location.reload();
  } catch {
    location.replace(`?token=${encodeURIComponent(token)}`);
  }
}

/**
 * A mistyped token may hold characters that a header cannot.
 * @type {Record<string, string>}
 */
const headers = { authorization: `Bearer ${takeToken().trim().replace(/[^ -~]/g, "\t")}` };

/** A token may outlive a run. From now on, any later run refuses this page's calls with 412. */
export async function keepToThisRun() {
  const { run } = await get("/status");
  headers["pbdp-run"] = run;
}

let calls = new AbortController();

/** Fails every call that is under way, since one on a dead connection would wait for ever. */
export function abandonCalls() {
  calls.abort();
  calls = new AbortController();
}

/** @param {string} path @param {RequestInit} [options] */
export async function request(path, options = {}) {
  const response = await fetch(`/api/v1${path}`, { ...options, signal: calls.signal, headers });
  if (!response.ok) {
    const answer = await response.json().catch(() => ({}));
    throw new Refusal(response.status, answer.error ?? `HTTP status ${response.status}`);
  }
  return response;
}

/** @param {string} path */
export async function get(path) {
  return (await request(path)).json();
}

/** @param {"PUT" | "POST"} method @param {string} path @param {object} [body] */
export async function send(method, path, body) {
  return (await request(path, { method, body: JSON.stringify(body) })).json();
}

/** @param {string[]} parts */
export function pathOf(...parts) {
  return parts.map((part) => `/${encodeURIComponent(part)}`).join("");
}
