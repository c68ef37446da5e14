// Keeps the page connected: polls the bench's state, reads the stream, and starts over if either fails.
import { Refusal, abandonCalls, get, keepToThisRun, request } from "./client.js";

const POLL_MS = 200;
const RETRY_MS = 1000;
// The server writes to the stream at least once a second.
const SILENCE_MS = 3000;

/**
 * @typedef {object} Listener
 * @property {(snapshot: import("./types.js").Snapshot) => void} onSnapshot
 * @property {(sample: import("./types.js").Sample) => void} onSample
 * @property {(events: import("./types.js").BusEvent[]) => void} onEvents
 * @property {(link: import("./types.js").Link, reason: string) => void} onDown
 */

/** @param {number} ms */
function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/**
 * @template Result
 * @param {Promise<Result>} promise
 * @returns {Promise<Result>}
 */
function unlessSilent(promise) {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error("no answer")), SILENCE_MS);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** @param {Listener} listener */
async function refresh(listener) {
  const [status, { stations }, { signals }] = await unlessSilent(
    Promise.all(["/status", "/stations", "/signals?wait=no"].map(get)));
  listener.onSnapshot({ status, stations, signals });
}

/** @param {Listener} listener @param {{over: boolean}} session */
async function poll(listener, session) {
  for (await sleep(POLL_MS); !session.over; await sleep(POLL_MS)) {
    await refresh(listener);
  }
}

/**
 * EventSource would hide both the comment lines that show life and the reason for a refusal.
 * @param {Response} response
 */
async function* messagesOf(response) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (;;) {
    const chunk = reader && await unlessSilent(reader.read());
    if (!chunk || chunk.done) {
      throw new Error("the stream broke off");
    }
    const blocks = (rest + chunk.value).split("\n\n");
    rest = blocks.pop() ?? "";
    yield blocks.flatMap((block) => {
      const match = /^event: (\w+)\ndata: (.*)$/s.exec(block);
      return match ? [{ type: match[1], data: JSON.parse(match[2]) }] : [];
    });
  }
}

/**
 * Returns when the run is over.
 * @param {Listener} listener
 * @param {Response} response
 */
async function follow(listener, response) {
  const catchUp = async () => listener.onEvents((await unlessSilent(get("/events"))).events);
  await catchUp();
  for await (const messages of messagesOf(response)) {
    for (const { type, data } of messages) {
      if (type === "sample") {
        listener.onSample(data);
      } else if (type === "event") {
        listener.onEvents([data]);
      } else if (type === "missed" && data.events > 0) {
        await catchUp();
      } else if (type === "end") {
        return;
      }
    }
  }
}

/**
 * Returns when the run is over, and throws when the connection fails.
 * @param {Listener} listener
 */
async function attend(listener) {
  const session = { over: false };
  try {
    await unlessSilent(keepToThisRun());
    const response = await unlessSilent(request("/stream"));
    await refresh(listener);
    const stream = follow(listener, response);
    // A poll may be the first to find the server gone; the stream knows whether the run ended.
    const polls = poll(listener, session).catch(async (error) => {
      await sleep(POLL_MS);
      throw error;
    });
    await Promise.race([stream, polls]);
  } finally {
    session.over = true;
    abandonCalls();
  }
}

/** @param {Listener} listener */
export async function stayConnected(listener) {
  let ended = false;
  for (;;) {
    try {
      await attend(listener);
      ended = true;
      listener.onDown("ended", "");
    } catch (error) {
      if (error instanceof Refusal && error.status === 401) {
        listener.onDown("refused", "");
        return;
      }
      if (error instanceof Refusal && error.status === 412) {
        // Another run, which may have other stations.
        location.reload();
        return;
      }
      listener.onDown(ended ? "ended" : "lost", error instanceof Refusal ? error.message : "");
    }
    await sleep(RETRY_MS);
  }
}
