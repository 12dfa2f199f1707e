// The endpoint is wherever this page is, so a context path or a proxy needs no setting.
const ROOT = location.origin + location.pathname.replace(/\/ui\/?$/, '');

const CAUSES = {
  401: 'You are signed out. Reload the page to sign in.',
  403: 'The application does not allow you to do this.',
  405: 'The endpoint is read-only.',
};

/** Who is signed in, what they may do, and how far the server's clock is ahead of this one. */
export const session = { user: null, actions: null, values: false, skew: 0 };

export function query(parameters = {}) {
  const text = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null)).toString();
  return text && `?${text}`;
}

async function send(path, options = {}) {
  const headers = { Accept: 'application/json', ...options.headers };
  try {
    return await fetch(ROOT + path, { ...options, headers, redirect: 'manual' });
  } catch {
    throw new Error('The application does not answer.');
  }
}

async function read(response) {
  const body = await response.json().catch(() => null);
  if (response.ok && body) return body;
  const status = response.type === 'opaqueredirect' ? 401 : response.status;
  const cause = CAUSES[status] ?? body?.error ?? `The application answered with status ${status}.`;
  throw Object.assign(new Error(cause), { status });
}

export async function get(path, parameters) {
  return read(await send(path + query(parameters), { signal: AbortSignal.timeout(30_000) }));
}

export async function loadSession() {
  const { caller, time } = await get('/session');
  Object.assign(session, caller, { skew: Date.parse(time) - Date.now() });
}

export async function post(path, body) {
  // Asked for each time, since signing in again changes the token.
  const { headers } = await send('/session');
  const header = headers.get('Chicory-Csrf-Header');
  const attempt = (token) => send(path, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', ...(header && { [header]: token }) },
    body: JSON.stringify(body),
  });
  const response = await attempt(headers.get('Chicory-Csrf-Token'));
  // Spring Security's set-up for single-page applications accepts only the cookie's form of the token.
  const cookie = document.cookie.match(/(?:^|; )XSRF-TOKEN=([^;]+)/)?.[1];
  return read(header && cookie && [401, 403].includes(response.status) ? await attempt(cookie) : response);
}
