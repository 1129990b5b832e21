import { ApiError, call, get } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { rich, t } from '../i18n.js';
import { go, link } from '../router.js';
import { confirmDialog } from '../ui/dialog.js';
import { FieldError, textField, timeField } from '../ui/fields.js';
import { countMeter, limitFacts } from '../ui/limits.js';
import { pagedList } from '../ui/list.js';
import { action, actorName, badge, card, empty, explain, facts, keyLink, named, notice, statusBadge, tabs } from '../ui/parts.js';
import { changeTypes, sentence, trafficTypes } from './sentences.js';

const limit = 50;

// Traffic outnumbers all else by thousands to one, so it is left out until it is asked for.
const views = { changes: changeTypes, charges: ['UsageRecorded', 'UsagePriced', 'UsageVoided'], payments: null, topUps: null, traffic: trafficTypes, all: [] };

// An event holds its reason sealed. These lists have the reasons, and are quick however long the history is.
const balances = {
  payments: { list: 'payments', up: 'FundsAdded', down: 'FundsWithdrawn', size: (amount) => amount.replace('-', '') },
  topUps: { list: 'top-ups', up: 'CreditGranted', down: 'CreditDeducted', size: Math.abs },
};

export async function historyTab(account, { show, at }) {
  const view = Object.hasOwn(views, show) ? show : 'changes';
  const path = `accounts/${account.id}/history`;
  const unused = { payments: account.funds == null, topUps: !account.totalCredit };
  const offered = Object.keys(views).filter((name) => name === view || !unused[name]);
  const [list, past] = await Promise.all([timeline(account, view, (moment) => link(path, { show, at: moment })), at && standing(account, at)]);
  return h('div', { class: 'history' },
    card({ title: t('history.events'), actions: tabs(t('history.show'), offered.map((name) =>
      [t(`history.${name}`), link(path, { show: name, at }), name === view]), 'segments') }, list.element),
    card({ title: t('history.asOf') }, momentForm(at, (moment) => go(path, { show, at: moment })), past));
}

async function timeline(account, view, linkTo) {
  const changes = ({ list }, after) => get(`/v1/accounts/${account.id}/${list}`, { after, limit });
  const keys = new Map();
  const reasons = new Map();
  const older = new Map();
  // The newest come first, so a void is always seen before its record.
  const voided = new Set();

  async function findReasons(events, balance) {
    const lacking = ({ type, data, revision }) => data.reason && [balance.up, balance.down].includes(type) && !reasons.has(revision);
    while (older.get(balance) !== null && events.some(lacking)) {
      const { items, next } = await changes(balance, older.get(balance));
      items.forEach(({ revision, reason }) => reasons.set(revision, reason));
      older.set(balance, next);
    }
  }

  async function events(after) {
    const page = await get('/v1/events', { account: account.id, order: 'newest', type: views[view].join(), after, limit });
    const unknown = [...new Set(page.items.map(({ data }) => data.keyId))].filter((id) => id && !keys.has(id));
    await Promise.all([
      ...unknown.map(async (id) => keys.set(id, await get(`/v1/keys/${id}`).catch(() => null))),
      ...Object.values(balances).map((balance) => findReasons(page.items, balance)),
    ]);
    page.items.filter(({ type }) => type === 'UsageVoided').forEach(({ data }) => voided.add(data.usageId));
    return { next: page.next, items: page.items.map((event) => ({ ...event, reason: reasons.get(event.revision) })) };
  }

  async function changesAsEvents(after) {
    const { up, down, size } = balances[view];
    const { items, next } = await changes(balances[view], after);
    return { next, items: items.map(({ amount, balance, ...rest }) => ({ ...rest, type: amount < 0 ? down : up, data: { amount: size(amount), balance } })) };
  }

  const keyName = (id) => (keys.get(id) ? keyLink(keys.get(id)) : h('code', { title: id }, `…${id.slice(-8)}`));
  function entry(event) {
    const usageId = event.type === 'UsageRecorded' && event.idempotencyKey?.replace(/^usage:/, '');
    const isVoid = voided.has(usageId);
    const row = `event-${event.revision}`;
    return h('li', { class: isVoid ? 'voided' : ['CreditGranted', 'FundsAdded'].includes(event.type) && 'credit' },
      h('div', {},
        h('p', { id: row }, sentence(event, keyName)),
        event.reason && h('q', {}, named(event.reason)),
        event.data.warnings?.map((warning) => h('small', { class: 'warning' }, named(warning))),
        h('small', {}, actorName(event.actor), ' · ', h('a', { href: linkTo(event.at), title: t('history.jump') }, format.time(event.at)))),
      isVoid ? badge('plain', t('void.done')) : usageId && action(t('void.action'), () => voidCharge(account, usageId, sentence(event, (id) => named(keyName(id).textContent))), { row }));
  }
  return pagedList({
    load: view in balances ? changesAsEvents : events,
    draw: (items) => h('ol', { class: 'timeline' }, items.map(entry)),
    whenEmpty: () => empty('history', t('history.none'), t('history.noneHint')),
  });
}

const voidCharge = (account, id, charge) => confirmDialog({
  title: t('void.title'),
  intro: rich('void.intro', { charge: h('span', {}, charge) }),
  fields: [textField({ name: 'reason', label: t('topUp.reason') })],
  confirm: t('void.confirm'),
  ifUnanswered: t('topUp.retry'),
  async submit({ reason }) {
    const { results: [result] } = await call('POST', '/v1/usage/void', { accountId: account.id, ids: [id], reason });
    if (result.status === 'rejected') throw new ApiError(409, 'REJECTED', result.error);
  },
  message: t('void.message'),
});

function momentForm(at, show) {
  const moment = timeField({ name: 'at', label: t('history.moment'), hint: t('history.momentHint'), value: Date.parse(at) && at || null, required: true });
  function onsubmit(event) {
    event.preventDefault();
    try {
      show(moment.read());
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
    }
  }
  return h('form', { class: 'moment', novalidate: true, onsubmit }, moment.element, h('button', { type: 'submit', 'data-control': 'moment' }, t('history.replay')));
}

async function standing({ id }, at) {
  try {
    const then = await get(`/v1/accounts/${id}`, { at });
    return facts([
      [t('field.name'), named(then.name)],
      [t('column.status'), statusBadge(then.status)],
      then.funds != null && [t('account.funds'), format.roundedMoney(then.funds)],
      [t('account.credit'), format.count(then.credit)],
      [t('nav.keys'), countMeter(then.keyCount, then.maxKeys)],
      ...limitFacts(then),
    ]);
  } catch (error) {
    return error.status === 404 ? notice('warn', t('history.notYet')) : notice('bad', ...explain(error));
  }
}
