// The token lives in sessionStorage: it goes with the tab, and no browser sends it by itself. The portal's
// token is a customer's key, which it keeps under another name.
const tokenKey = document.body.dataset.keeps;

export const session = {
  /** The reply of /v1/me, once an operator has signed in. */
  operator: null,
  onRejected() {},
  get canChange() { return this.operator?.role === 'admin'; },
  get token() { return sessionStorage.getItem(tokenKey); },
  begin(token) {
    this.operator = null;
    sessionStorage.setItem(tokenKey, token);
  },
  end() {
    this.operator = null;
    sessionStorage.removeItem(tokenKey);
  },
};

export class ApiError extends Error {
  constructor(status, code, detail) {
    super(detail);
    Object.assign(this, { status, code });
  }
}

// A total may pass 2^53, where a number would lose its last digits.
const exactly = (_, value, context) =>
  typeof value === 'number' && !Number.isSafeInteger(value) && /^\d+$/.test(context?.source) ? BigInt(context.source) : value;

/** Sends a request, and gives what read(response) makes of a success. A body is JSON, or a file of it. */
async function send(method, path, body, headers, read) {
  // A token is printable ASCII. fetch would refuse other characters, which would look like a network failure.
  if (!/^[ -~]+$/.test(session.token)) throw new ApiError(401, 'UNAUTHENTICATED');
  let response, problem;
  try {
    response = await fetch(path, {
      method,
      headers: { Authorization: `Bearer ${session.token}`, ...(body && { 'Content-Type': 'application/json' }), ...headers },
      body: body instanceof Blob ? body : body && JSON.stringify(body),
      credentials: 'omit',
      cache: 'no-store',
      signal: AbortSignal.timeout(method === 'GET' && read === json ? 60_000 : 300_000),
    });
    if (response.ok) return await read(response);
    problem = await json(response);
  } catch {
    throw new ApiError(response?.ok === false ? response.status : 0, 'UNREACHABLE');
  }
  if (response.status === 401 && session.operator) session.onRejected();
  throw new ApiError(response.status, problem.code, problem.detail ?? problem.message);
}

const json = async (response) => (response.status === 204 ? null : JSON.parse(await response.text(), exactly));

export const call = (method, path, body, headers) => send(method, path, body, headers, json);

/** Makes a query string of the parameters that are set. */
export function queryOf(parameters) {
  const text = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)).toString();
  return text && `?${text}`;
}

export const get = (path, parameters = {}) => call('GET', path + queryOf(parameters));

/** A reply as a file. It is fetched whole, since a plain link could not carry the token. */
export const getFile = (path, parameters = {}) => send('GET', path + queryOf(parameters), undefined, {}, (response) => response.blob());

/** Reads a list to its end, or for as many pages as are allowed: then next is still set. */
export async function getAll(path, parameters = {}, maxPages = 100) {
  const all = { items: [] };
  do {
    const { items, next } = await get(path, { ...parameters, limit: 1000, after: all.next });
    all.items.push(...items);
    all.next = next;
  } while (all.next && --maxPages > 0);
  return all;
}

/** Returns the names of some accounts, by id. */
export async function accountNames(ids) {
  const accounts = await Promise.all([...new Set(ids)].map((id) => get(`/v1/accounts/${id}`)));
  return new Map(accounts.map(({ id, name }) => [id, name]));
}

/** Adds to each key, or each account, why it would be refused now. If the write side does not answer, that is left out. */
export async function withOutlook(holders, kind = 'keys') {
  if (!holders.length) return holders;
  const { items } = await get('/v1/outlook', { [kind]: holders.map(({ id }) => id).join() }).catch(() => ({ items: [] }));
  return holders.map((holder, i) => ({ ...holder, outlook: items[i] }));
}

/** Adds what a list shows of each: its outlook, and its spend this month, whatever period its limit counts over. */
export async function forList(holders, kind) {
  if (!holders.length) return holders;
  const [judged, { items }] = await Promise.all([withOutlook(holders, kind), get('/v1/activity', { ids: holders.map(({ id }) => id).join() })]);
  return judged.map((holder, i) => ({ ...holder, monthCost: items[i].cost }));
}
