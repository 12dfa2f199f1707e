// Sends the dashboard's requests to the chicory Actuator endpoint, with Spring Security's CSRF token where
// there is one. A failed request throws an Error whose message is fit to show to the user.

// Derived from this page's own URL, so that a context path or a reverse proxy needs no setting.
const ENDPOINT_URL = location.origin + location.pathname.replace(/\/ui\/?$/, '');

const STATUS_MESSAGES = {
  401: 'You are signed out. Reload the page to sign in.',
  403: 'The application does not allow you to do this.',
  405: 'The endpoint is read-only.',
};

/**
 * Holds the signed-in user's name, whether the endpoint accepts actions, whether task data is shown, and how
 * far the server's clock is ahead of the browser's.
 */
export const session = { user: null, actions: null, values: false, clockSkewMillis: 0 };

export function queryString(parameters = {}) {
  const text = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null)).toString();
  return text && `?${text}`;
}

async function send(path, options = {}) {
  const headers = { Accept: 'application/json', ...options.headers };
  try {
    return await fetch(ENDPOINT_URL + path, { ...options, headers, redirect: 'manual' });
  } catch {
    throw new Error('The application does not answer.');
  }
}

async function readJson(response) {
  const body = await response.json().catch(() => null);
  if (response.ok && body) return body;
  // A redirect is taken to lead to a login page.
  const status = response.type === 'opaqueredirect' ? 401 : response.status;
  const message = STATUS_MESSAGES[status] ?? body?.error ?? `The application answered with status ${status}.`;
  throw Object.assign(new Error(message), { status });
}

export async function get(path, parameters) {
  return readJson(await send(path + queryString(parameters), { signal: AbortSignal.timeout(30_000) }));
}

export async function loadSession() {
  const { caller, time } = await get('/session');
  Object.assign(session, caller, { clockSkewMillis: Date.parse(time) - Date.now() });
}

export async function post(path, body) {
  // The CSRF token is fetched for every action, because signing in again changes it.
  const { headers } = await send('/session');
  const csrfHeader = headers.get('Chicory-Csrf-Header');
  const sendWithToken = (token) => send(path, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', ...(csrfHeader && { [csrfHeader]: token }) },
    body: JSON.stringify(body),
  });
  const response = await sendWithToken(headers.get('Chicory-Csrf-Token'));
  // Spring Security's set-up for single-page applications accepts only the cookie's form of the token, so a
  // rejected request is repeated with that form.
  const cookie = document.cookie.match(/(?:^|; )XSRF-TOKEN=([^;]+)/)?.[1];
  return readJson(csrfHeader && cookie && [401, 403].includes(response.status) ? await sendWithToken(cookie) : response);
}
