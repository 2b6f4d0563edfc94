// On the static site, this takes the place of Lab/Page/server.js: the same calls go to a worker.

// The worker has no timer while it runs, so the page has to end a call that takes too long.
const MOST_SECONDS = 120;

/** Several courses may share a host, so each folder keeps its own work. */
export const storageName = `spear2-lab ${new URL(".", location.href).pathname}`;

/** @type {Worker | null} */
let worker = null;

/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** @param {string} name @param {string} request @returns {Promise<string>} */
function ask(name, request) {
  const own = worker ??= new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  return new Promise((resolve, reject) => {
    /** @param {string} reason */
    const giveUp = reason => {
      clearTimeout(timer);
      own.terminate();
      worker = null;
      reject(new Error(reason));
    };
    const tooLong = `That took over ${MOST_SECONDS} s, and was stopped. Shorten the program, and load it again.`;

    // The first call waits for the download, which may take any time.
    const timer = name === "catalog" ? undefined : setTimeout(giveUp, 1000 * MOST_SECONDS, tooLong);
    own.onerror = () => giveUp("The lab's engine did not start. Open this page from a web server, not as a file.");
    own.onmessage = ({ data }) => {
      clearTimeout(timer);
      resolve(data);
    };
    own.postMessage({ name, request });
  });
}

/** Calls the lab. Calls take turns. @param {Call} name @param {object} request */
export async function call(name, request = {}) {
  const reply = queue.then(() => ask(name, JSON.stringify({ bench: "page", ...request })));
  queue = reply.catch(() => undefined);
  const answer = JSON.parse(await reply);
  if (answer.error) {
    throw new Error(answer.error);
  }
  return answer;
}
