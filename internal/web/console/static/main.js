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
import { monthEndPage } from './pages/statements.js';
import { place } from './router.js';
import { settingsPage } from './settings/settings.js';
import { closeForms } from './ui/dialog.js';
import { forgetSearch } from './ui/list.js';
import { failure, pageHead } from './ui/parts.js';
import { replacePage, shell } from './ui/shell.js';

const lists = new Map([
  ['overview', overviewPage], ['accounts', accountsPage], ['keys', keysPage], ['applications', applicationsPage],
  ['distributors', distributorsPage], ['orders', ordersPage], ['statements', monthEndPage], ['settings', settingsPage],
]);
const details = new Map([['accounts', accountPage], ['keys', keyPage], ['settings', settingsPage]]);

const app = document.getElementById('app');
let frame = null;
// Only the latest drawing may reach the screen, however the replies are ordered.
let latest = 0;
let drawn;

function signOut(problem) {
  session.end();
  forgetSearch();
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
  const navigation = frame.select(place().section);
  main.setAttribute('aria-busy', 'true');
  // The navigation may come later than the page, but not hold it up for long.
  const [page] = await Promise.all([content(place()), Promise.race([navigation, new Promise((done) => setTimeout(done, 1000))])]);
  if (mine !== latest) return;
  // Another range, month or filter is still the same page, which stays where it was scrolled to.
  const path = location.hash.split('?')[0];
  replacePage(main, page, inPlace || (path === drawn && main.hasChildNodes()));
  drawn = path;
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
