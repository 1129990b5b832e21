// The token lives in sessionStorage: it goes with the tab, and no browser sends it by itself.
const tokenKey = 'keyledger.token';

export const session = {
  /** The reply of /v1/me, once signed in. */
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

export async function call(method, path, body, headers = {}) {
  // No token has other characters, and fetch would take them for a network failure.
  if (!/^[ -~]+$/.test(session.token)) throw new ApiError(401, 'UNAUTHENTICATED');
  let response, reply;
  try {
    response = await fetch(path, {
      method,
      headers: { Authorization: `Bearer ${session.token}`, ...(body && { 'Content-Type': 'application/json' }), ...headers },
      body: body && JSON.stringify(body),
      credentials: 'omit',
      signal: AbortSignal.timeout(60_000),
    });
    reply = response.status === 204 ? null : JSON.parse(await response.text(), exactly);
  } catch {
    throw new ApiError(response?.status ?? 0, 'UNREACHABLE');
  }
  if (response.ok) return reply;
  if (response.status === 401 && session.operator) session.onRejected();
  throw new ApiError(response.status, reply.code, reply.detail ?? reply.message);
}

/** Makes a query string of the parameters that are set. */
export function queryOf(parameters) {
  const text = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)).toString();
  return text && `?${text}`;
}

export const get = (path, parameters = {}) => call('GET', path + queryOf(parameters));

/** Returns the names of some accounts, by id. */
export async function accountNames(ids) {
  const accounts = await Promise.all([...new Set(ids)].map((id) => get(`/v1/accounts/${id}`)));
  return new Map(accounts.map(({ id, name }) => [id, name]));
}

/** Adds to each key why it would be refused now. The write side says, and pages go on without it. */
export async function withOutlook(keys) {
  if (!keys.length) return keys;
  const { items } = await get('/v1/outlook', { keys: keys.map((key) => key.id).join() }).catch(() => ({ items: [] }));
  return keys.map((key, i) => ({ ...key, outlook: items[i] }));
}
