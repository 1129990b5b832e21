import { get, session } from './api.js';
import { fill, h } from './dom.js';
import * as format from './format.js';
import { t } from './i18n.js';
import { place } from './router.js';
import { icon } from './ui/icons.js';
import { countMeter, spendFact } from './ui/limits.js';
import { lastRefusalNotice, refusalNotice, standingBadge } from './ui/outlook.js';
import { card, facts, failure, figure, named, pageHead } from './ui/parts.js';
import { brand, languageButton, replacePage } from './ui/shell.js';
import { signInForm } from './ui/sign-in.js';
import { usageReport } from './ui/usage.js';

// A customer's own page. Its key travels only in the Authorization header, and so is in no address or log.

const app = document.getElementById('app');
const main = h('main', { tabindex: -1 });
// Only the latest drawing may reach the screen, however the replies are ordered.
let latest = 0;

function askForKey(refused) {
  session.end();
  latest++;
  fill(main);
  document.title = t('portal.title');
  fill(app, signInForm({
    title: t('portal.title'),
    problem: refused && [t('portal.unknownKey'), t('portal.unknownKeyHint')],
    label: t('portal.key'),
    autocomplete: 'off',
    confirm: t('portal.show'),
    hint: t('portal.kept'),
  }, (key) => {
    session.begin(key);
    draw();
  }));
  app.querySelector('input').focus();
}

function left({ remaining, funds, prepaid, refusal, heldCost }) {
  // The key's own limit may leave it less than the account has.
  const ofFunds = prepaid && (funds === remaining.cost ? t('portal.prepaid') : t('portal.funds', { funds: format.dollars(funds) }));
  const about = heldCost === '0' ? ofFunds : t('portal.held', { amount: format.dollars(heldCost) });
  const onCredit = remaining.credit > 0 || refusal?.code === 'INSUFFICIENT_CREDIT';
  return h('div', { class: 'figures left' },
    (remaining.cost != null || !onCredit) && figure(t('portal.left'), remaining.cost == null ? t('limit.none') : format.roundedMoney(remaining.cost), about),
    remaining.quota != null && figure(t('portal.requestsLeft'), format.count(remaining.quota), t('during.month')),
    onCredit && figure(t('portal.creditLeft'), format.count(remaining.credit)));
}

async function content() {
  const own = await get('/v1/self');
  const usage = await usageReport({ source: '/v1/self/usage', place: '', query: place().query, today: own.today }).catch(failure);
  return [
    pageHead({ title: named(own.name || own.hint), marks: standingBadge({ ...own, outlook: own.refusal }), summary: h('code', {}, own.hint) }),
    own.refusal ? refusalNotice(own.refusal, own.refusal.limitedBy ?? 'key') : own.lastRefusal && lastRefusalNotice(own.lastRefusal),
    h('div', { class: 'columns' }, left(own), card({ title: t('portal.thisKey') }, facts([
      spendFact(own),
      [t('limit.requests'), countMeter(own.usedQuota, own.monthlyQuota)],
      own.ratePerMinute != null && [t('limit.rate'), t('limit.perMinute', { count: own.ratePerMinute })],
      own.permissions && [t('limit.permissions'), named(format.permissions(own.permissions))],
      own.expiresAt && [t('limit.expires'), format.time(own.expiresAt)],
    ]))),
    usage,
    h('small', {}, t('portal.zone', { zone: own.timezone })),
  ];
}

async function draw() {
  if (!session.token) return askForKey();
  const mine = ++latest;
  app.querySelector('main')?.setAttribute('aria-busy', 'true');
  const page = await content().catch((error) => error);
  if (mine !== latest) return;
  if (page.status === 401) return askForKey(true);
  const first = !main.isConnected;
  if (first) {
    fill(app, h('div', { class: 'portal' }, h('header', {}, brand(), h('div', { class: 'operator' }, languageButton(),
      h('button', { type: 'button', class: 'quiet', onclick: () => askForKey() }, icon('leave'), t('shell.signOut')))), main));
  }
  replacePage(main, page instanceof Error ? [pageHead({ title: t('error.title') }), failure(page)] : page, !first);
}

addEventListener('hashchange', draw);
addEventListener('refresh', draw);
draw();
