import { accountNames, get, withOutlook } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { rich, t } from '../i18n.js';
import { link, refresh } from '../router.js';
import { barChart } from '../ui/chart.js';
import { costMeter, costShare, keyBadge, progress, quotaMeter, quotaShare } from '../ui/limits.js';
import { accountLink, badge, card, empty, failure, figure, keyLink, named, pageHead, twoLines } from '../ui/parts.js';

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
    const inUse = document.querySelector('main[aria-busy], main :focus:not(h1), main a:hover, .chart:hover') || !getSelection().isCollapsed;
    if (!document.hidden && !inUse) refresh();
  }, interval);
}

const lagBadge = (milliseconds) =>
  badge(milliseconds < worryingLag ? 'good' : 'bad', t('overview.lag', { seconds: Math.round(milliseconds / 100) / 10 }));

async function sections(overview) {
  const { days, total, nearLimits } = overview;
  const [keys, names] = await Promise.all([withOutlook(nearLimits), accountNames(nearLimits.map((key) => key.accountId))]);
  const since = t('overview.since', { day: format.day(overview.rankedSince) });
  const zone = t('overview.zone', { zone: overview.timezone });
  return [
    h('div', { class: 'figures' },
      figure(t('overview.requests'), format.count(total.requests), zone),
      figure(t('overview.spend'), format.roundedMoney(total.cost), zone),
      figure(t('overview.waiting'), format.count(overview.waitingApplications),
        overview.waitingApplications ? t('overview.review') : t('applications.none'), link('applications')),
      figure(t('overview.unpriced'), format.count(overview.unpricedRecords),
        overview.unpricedRecords ? t('overview.notInSpend') : t('overview.allPriced'))),
    h('div', { class: 'columns' },
      barChart({
        label: t('overview.requestsByDay'), days, tone: 'requests', smallestStep: 1,
        size: (day) => day.requests, text: (day) => format.count(day.requests), tick: format.compact,
      }),
      barChart({
        label: t('overview.spendByDay'), days, tone: 'spend', smallestStep: 0.01,
        size: (day) => Number(day.cost), text: (day) => format.dollars(day.cost), tick: format.compactDollars,
      })),
    h('div', { class: 'columns three' },
      card({ title: t('overview.nearLimits') }, nearList(keys, names),
        overview.uncheckedKeys > 0 && h('p', { class: 'footnote' }, t('overview.unchecked', { count: overview.uncheckedKeys }))),
      card({ title: t('overview.topAccounts'), note: since },
        ranking(overview.topAccounts, (account) => accountLink(account.id, account.name), empty('accounts', t('overview.noRequests'), t('overview.noRequestsHint')))),
      card({ title: t('overview.topModels'), note: since },
        ranking(overview.topModels, ({ model }) => named(model), empty('overview', t('usage.none'), t('usage.noneHint'))))),
    overview.unpricedRecords > 0 && unpriced(overview.unpricedModels),
  ];
}

function ranking(items, name, whenEmpty) {
  if (!items.length) return whenEmpty;
  const spent = (item) => format.units(item.cost ?? '0');
  const size = spent(items[0]) > 0n ? spent : (item) => item.requests;
  return h('ol', { class: 'rows' }, items.map((item) => h('li', {},
    twoLines(name(item), t('overview.requestCount', { count: item.requests })),
    h('div', { class: 'meter' },
      h('span', {}, item.cost == null ? t('usage.unpriced') : format.roundedMoney(item.cost)), progress(size(item), size(items[0]), 'spend')))));
}

function nearList(keys, names) {
  if (!keys.length) return empty('check', t('overview.noneNear'), t('overview.noneNearHint'));
  const refused = (key) => key.outlook && key.outlook.code !== 'VALID';
  return h('ol', { class: 'rows' }, keys.map((key) => h('li', {},
    twoLines(keyLink(key), refused(key) ? keyBadge(key) : named(names.get(key.accountId))),
    quotaShare(key) > costShare(key) ? quotaMeter(key) : costMeter(key, ''))));
}

const unpriced = (models) => card({ title: t('overview.unpriced') },
  h('ul', { class: 'rows' }, models.map(({ model, records }) => h('li', {}, named(model), h('span', {}, t('overview.recordCount', { count: records }))))),
  h('p', { class: 'footnote' }, rich('overview.howToPrice', { import: h('code', {}, 'keyledger prices import'), apply: h('code', {}, 'POST /v1/prices/apply') })));
