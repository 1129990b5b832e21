import { get } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { go, link } from '../router.js';
import { FieldError, timeField } from '../ui/fields.js';
import { countMeter, limitFacts } from '../ui/limits.js';
import { pagedList } from '../ui/list.js';
import { actorName, card, empty, explain, facts, keyLink, named, notice, statusBadge, tabs } from '../ui/parts.js';
import { changeTypes, sentence, trafficTypes } from './sentences.js';

const limit = 50;

// Traffic outnumbers all else by thousands to one, so it is left out until it is asked for.
const views = { changes: changeTypes, topUps: null, traffic: trafficTypes, all: [] };

export async function historyTab(account, { show, at }) {
  const view = Object.hasOwn(views, show) ? show : 'changes';
  const path = `accounts/${account.id}/history`;
  const [list, past] = await Promise.all([timeline(account, view, (moment) => link(path, { show, at: moment })), at && standing(account, at)]);
  return h('div', { class: 'history' },
    card({ title: t('history.events'), actions: tabs(t('history.show'), Object.keys(views).map((name) =>
      [t(`history.${name}`), link(path, { show: name, at }), name === view]), 'segments') }, list.element),
    card({ title: t('history.asOf') }, momentForm(at, (moment) => go(path, { show, at: moment })), past));
}

async function timeline(account, view, linkTo) {
  const topUps = (after) => get(`/v1/accounts/${account.id}/top-ups`, { after, limit });
  // An event holds its key's id, and its reason sealed. The names and the reasons come from elsewhere.
  const keys = new Map();
  const reasons = new Map();
  let olderTopUps;

  async function events(after) {
    const page = await get('/v1/events', { account: account.id, order: 'newest', type: views[view].join(), after, limit });
    const unknown = [...new Set(page.items.map(({ data }) => data.keyId))].filter((id) => id && !keys.has(id));
    await Promise.all(unknown.map(async (id) => keys.set(id, await get(`/v1/keys/${id}`).catch(() => null))));
    while (olderTopUps !== null && page.items.some(({ data, revision }) => data.reason && !reasons.has(revision))) {
      const { items, next } = await topUps(olderTopUps);
      items.forEach(({ revision, reason }) => reasons.set(revision, reason));
      olderTopUps = next;
    }
    return { next: page.next, items: page.items.map((event) => ({ ...event, reason: reasons.get(event.revision) })) };
  }

  async function topUpsAsEvents(after) {
    const { items, next } = await topUps(after);
    const asEvent = ({ amount, balance, ...rest }) => ({ ...rest, type: amount > 0 ? 'CreditGranted' : 'CreditDeducted', data: { amount: Math.abs(amount), balance } });
    return { next, items: items.map(asEvent) };
  }

  const keyName = (id) => (keys.get(id) ? keyLink(keys.get(id)) : h('code', { title: id }, `…${id.slice(-8)}`));
  return pagedList({
    load: view === 'topUps' ? topUpsAsEvents : events,
    draw: (items) => h('ol', { class: 'timeline' }, items.map((event) => h('li', { class: event.type === 'CreditGranted' && 'credit' },
      h('p', {}, sentence(event, keyName)),
      event.reason && h('q', {}, named(event.reason)),
      h('small', {}, actorName(event.actor), ' · ', h('a', { href: linkTo(event.at), title: t('history.jump') }, format.time(event.at)))))),
    whenEmpty: () => empty('history', t('history.none'), t('history.noneHint')),
  });
}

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
      [t('account.credit'), format.count(then.credit)],
      [t('nav.keys'), countMeter(then.keyCount, then.maxKeys)],
      ...limitFacts(then),
    ]);
  } catch (error) {
    return error.status === 404 ? notice('warn', t('history.notYet')) : notice('bad', ...explain(error));
  }
}
