import { ApiError, get, session } from './api.js';
import { fill } from './dom.js';
import { t } from './i18n.js';
import { accountPage } from './pages/account.js';
import { accountsPage } from './pages/accounts.js';
import { applicationsPage } from './pages/applications.js';
import { distributorsPage } from './pages/distributors.js';
import { keyPage } from './pages/key.js';
import { keysPage } from './pages/keys.js';
import { ordersPage } from './pages/orders.js';
import { overviewPage } from './pages/overview.js';
import { signInPage } from './pages/sign-in.js';
import { place } from './router.js';
import { closeForms } from './ui/dialog.js';
import { failure, pageHead } from './ui/parts.js';
import { shell } from './ui/shell.js';

const lists = new Map([
  ['overview', overviewPage], ['applications', applicationsPage], ['accounts', accountsPage],
  ['keys', keysPage], ['distributors', distributorsPage], ['orders', ordersPage],
]);
const details = new Map([['accounts', accountPage], ['keys', keyPage]]);

const app = document.getElementById('app');
let frame = null;
// Only the latest drawing may reach the screen, however the replies are ordered.
let latest = 0;

function signOut(problem) {
  session.end();
  closeForms();
  frame = null;
  latest++;
  document.title = 'Keyledger';
  fill(app, signInPage(problem, (token) => {
    session.begin(token);
    return draw();
  }));
  app.querySelector('input').focus();
}

async function content(here) {
  const page = (here.id ? details : lists).get(here.section);
  try {
    if (!page) throw new ApiError(404, 'NO_SUCH_PAGE');
    return await page(here);
  } catch (error) {
    return [pageHead({ title: t('error.title') }), failure(error)];
  }
}

async function draw({ inPlace = false } = {}) {
  if (!session.token) return signOut();
  const mine = ++latest;
  if (!session.operator) {
    const reply = await get('/v1/me').catch((error) => error);
    if (mine !== latest) return;
    if (reply instanceof Error) return signOut(reply);
    session.operator = reply;
    frame = shell([...lists.keys()], () => signOut());
    fill(app, frame.element);
  }
  const { main } = frame;
  frame.select(place().section);
  main.setAttribute('aria-busy', 'true');
  const page = await content(place());
  if (mine !== latest) return;

  const focused = main.contains(document.activeElement) && document.activeElement;
  fill(main, page).removeAttribute('aria-busy');
  const heading = main.querySelector('h1');
  document.title = `${heading.textContent} · Keyledger`;
  if (!inPlace) scrollTo(0, 0);
  // The keyboard carries on from the control that it was on, or else from the top of the new page.
  const same = focused?.dataset?.control && main.querySelector(`[data-control="${CSS.escape(focused.dataset.control)}"]`);
  if (focused || !inPlace) (same || heading).focus({ preventScroll: true });
}

/** A sign-in link has its token in the fragment, which no server sees. It leaves the address at once. */
function arrive() {
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (token) {
    history.replaceState(null, '', '#/');
    session.begin(token);
  }
  closeForms();
  draw();
}

session.onRejected = () => signOut(new ApiError(401, 'UNAUTHENTICATED'));
addEventListener('hashchange', arrive);
addEventListener('refresh', () => draw({ inPlace: true }));
arrive();
