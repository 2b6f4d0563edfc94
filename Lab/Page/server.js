// Tells this page's machines from those of other tabs.
const bench = crypto.randomUUID();

/** The token changes with each launch, and so is no part of the name under which work is kept. */
export const storageName = "spear2-lab";

/**
 * Calls the lab. Addresses are relative, and so carry the token.
 * @param {Call} name @param {object} request
 */
export async function call(name, request = {}) {
  const response = await fetch(name, { method: "POST", body: JSON.stringify({ bench, ...request }) })
    .catch(() => Promise.reject(new Error("The lab does not answer. Is 'spear2 lab' still running?")));
  const answer = await response.json();
  if (answer.error) {
    throw new Error(answer.error);
  }
  return answer;
}
