import { accountNames, get, withOutlook } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { units } from '../money.js';
import { link, refresh } from '../router.js';
import { overviewCard } from '../settings/price-attention.js';
import { requestsChart, spendChart } from '../ui/chart.js';
import { costMeter, costShare, progress, quotaMeter, quotaShare, readingMeter, readingShare } from '../ui/limits.js';
import { isRefused, standingBadge } from '../ui/outlook.js';
import { accountLink, badge, card, empty, failure, figure, keyLink, named, pageHead, twoLines } from '../ui/parts.js';
import { firstSale } from './first-sale.js';

const refreshEvery = 10_000;
const worryingLag = 5000;

export async function overviewPage() {
  const began = performance.now();
  // The lag is shown even when the overview fails, since it may be why.
  const [lag, body] = await Promise.all([get('/v1/lag').catch(() => null), get('/v1/overview').then(sections).catch(failure)]);
  const head = pageHead({ title: t('nav.overview'), summary: t('overview.summary'), actions: lag && lagBadge(lag.milliseconds) });
  // A large ledger takes longer to rank, and is asked less often.
  keepFresh(head, Math.max(refreshEvery, 30 * (performance.now() - began)));
  return [head, body];
}

/** Draws the page again now and then, but never from under someone who is using it. */
function keepFresh(head, interval) {
  const timer = setInterval(() => {
    if (!head.isConnected) return clearInterval(timer);
    const inUse = document.querySelector('dialog, main[aria-busy], main :focus:not(h1), main a:hover, .chart:hover') || !getSelection().isCollapsed;
    if (!document.hidden && !inUse) refresh();
  }, interval);
}

const lagBadge = (milliseconds) =>
  (milliseconds < worryingLag ? badge('good', t('overview.current')) : badge('bad', t('overview.behind', { span: format.wait(milliseconds / 1000) })));

async function sections(overview) {
  const { days, nearLimits } = overview;
  const guide = await firstSale(overview);
  // A first call that is refused for its price counts as no traffic, and the guide alone would not say why.
  const prices = overviewCard(overview.prices);
  if (guide) return [guide, prices];
  const [keys, names, accounts] = await Promise.all([
    withOutlook(nearLimits), accountNames(nearLimits.map((key) => key.accountId)), withOutlook(overview.accountsNearLimits, 'accounts'),
  ]);
  const since = t('overview.since', { day: format.day(overview.rankedSince) });
  const today = days.at(-1).day;
  const unchecked = overview.uncheckedKeys + overview.uncheckedAccounts;
  return [
    figures(overview),
    prices,
    h('div', { class: 'columns' }, requestsChart(t('overview.requestsByDay'), days, today), spendChart(days, today)),
    h('div', { class: 'columns three' },
      card({ title: t('overview.nearLimits') }, nearList(accounts, keys, names),
        unchecked > 0 && h('p', { class: 'footnote' }, t('overview.unchecked', { count: unchecked }))),
      card({ title: t('overview.topAccounts'), note: since },
        ranking(overview.topAccounts, (account) => accountLink(account.id, account.name), empty('accounts', t('overview.noRequests'), t('overview.noRequestsHint')))),
      card({ title: t('overview.topModels'), note: since },
        ranking(overview.topModels, ({ model }) => named(model), empty('overview', t('usage.none'), t('usage.noneHint'))))),
  ];
}

function figures({ total, timezone, waitingApplications, unpricedRecords, warnedRecords }) {
  const zone = t('overview.zone', { zone: timezone });
  const doubts = unpricedRecords + warnedRecords;
  return h('div', { class: 'figures' },
    figure(t('overview.requests'), format.count(total.requests), zone),
    figure(t('overview.spend'), format.roundedMoney(total.cost), zone),
    figure(t('overview.doubts'), format.count(doubts),
      doubts ? t('overview.doubtsNote', { unpriced: unpricedRecords, warned: warnedRecords }) : t('overview.allPriced'), doubts > 0 && link('settings/prices')),
    waitingApplications > 0 && figure(t('overview.waiting'), format.count(waitingApplications), t('overview.review'), link('applications')));
}

function ranking(items, name, whenEmpty) {
  if (!items.length) return whenEmpty;
  const spent = (item) => units(item.cost ?? '0');
  const size = spent(items[0]) > 0n ? spent : (item) => item.requests;
  return h('ol', { class: 'rows' }, items.map((item) => h('li', {},
    twoLines(name(item), t('overview.requestCount', { count: item.requests })),
    h('div', { class: 'meter' },
      h('span', {}, item.cost == null ? t('usage.unpriced') : format.roundedMoney(item.cost)), progress(size(item), size(items[0]), 'spend')))));
}

function nearList(accounts, keys, names) {
  const row = (holder, share, title, note, meter) => ({
    // Those who are being refused come first, and then the fullest.
    rank: share + (isRefused(holder) ? 1000 : 0),
    element: h('li', {}, twoLines(title, isRefused(holder) || holder.outlook?.outOfCredit ? standingBadge({ status: 'active', ...holder }) : note), meter),
  });
  const rows = [
    ...accounts.map((account) => row(account, readingShare(account), accountLink(account.id, account.name), t(`near.${account.meter}`), readingMeter(account))),
    ...keys.map((key) => row(key, Math.max(quotaShare(key), costShare(key)), keyLink(key), named(names.get(key.accountId)),
      quotaShare(key) > costShare(key) ? quotaMeter(key) : costMeter(key, ''))),
  ];
  if (!rows.length) return empty('check', t('overview.noneNear'), t('overview.noneNearHint'));
  return h('ol', { class: 'rows' }, rows.sort((a, b) => b.rank - a.rank).map(({ element }) => element));
}
