import { ApiError, getFile, session } from '../api.js';
import { h } from '../dom.js';
import { has, t } from '../i18n.js';
import { link, refresh } from '../router.js';
import { icon } from './icons.js';

/** Someone's own text. It is isolated, so that a right-to-left mark in it cannot reorder a sentence. */
export const named = (name) => (name ? h('bdi', {}, name) : h('span', { class: 'muted' }, t('unnamed')));

export const accountLink = (id, name) => h('a', { href: link(`accounts/${id}`) }, name ? named(name) : h('code', {}, id));
export const keyLink = (key) => h('a', { href: link(`keys/${key.id}`) }, key.name ? named(key.name) : h('code', {}, key.hint));

export function actorName(actor) {
  const token = /^token:[^:]*:(.*)$/s.exec(actor);
  if (token) return named(token[1]);
  return has(`actor.${actor}`) ? t(`actor.${actor}`) : actor;
}

export const badge = (tone, text) => h('span', { class: `badge ${tone}` }, text);

const statusTones = { active: 'good', pending: 'warn', disabled: 'bad', erased: 'plain' };
export const statusBadge = (status) => badge(statusTones[status], t(`status.${status}`));

export const twoLines = (first, second, id) => h('div', { class: 'two-lines', id }, h('div', {}, first), h('small', {}, second));

export const pageHead = ({ back, title, marks, summary, actions }) =>
  h('div', { class: 'page-head' },
    back && h('a', { class: 'back', href: back.href }, icon('back'), back.label),
    h('div', { class: 'heading' },
      h('div', { class: 'title' }, h('h1', { tabindex: -1 }, title), marks),
      summary && h('p', {}, summary)),
    h('div', { class: 'actions' }, actions));

export const card = ({ title, note, actions }, ...content) =>
  h('section', { class: 'card' },
    title && h('div', { class: 'card-head' }, h('h2', {}, title), note && h('small', {}, note), actions),
    content);

export const figure = (label, value, note, href) =>
  h(href ? 'a' : 'div', { class: 'figure', href }, h('span', {}, label), h('strong', {}, value), h('small', {}, note));

/** A list of [term, description], without the rows that are false. */
export const facts = (rows) =>
  h('dl', { class: 'facts' }, rows.filter(Boolean).map(([term, description]) => h('div', {}, h('dt', {}, term), h('dd', {}, description))));

export const notice = (tone, title, text) =>
  h('div', { class: `notice ${tone}` }, icon(tone === 'good' ? 'check' : 'warning'), h('div', {}, h('strong', {}, title), text && h('p', {}, text)));

export const empty = (symbol, title, text, next) =>
  h('div', { class: 'empty' }, icon(symbol), h('strong', {}, title), text && h('p', {}, text), next);

/**
 * A button that changes something. An auditor gets none, and the server would refuse one anyway. In a
 * list, row is the id of the element that says what the button acts on.
 */
export const action = (label, onclick, { tone = '', symbol, row } = {}) =>
  session.canChange && h('button', { type: 'button', class: tone, 'data-control': `${label} ${row}`, 'aria-describedby': row, onclick }, symbol && icon(symbol), label);

/** Links that choose one view of a page. Each is [label, href, whether it is the current one]. */
export const tabs = (label, choices, style = 'tabs') =>
  h('nav', { class: style, 'aria-label': label }, choices.map(([text, href, current]) =>
    h('a', { href, 'aria-current': String(current), 'data-control': `tab ${text}` }, text)));

/** Says what went wrong in the operator's language, and then in the server's own words. */
export function explain(error) {
  if (!(error instanceof ApiError)) {
    console.error(error);
    return [t('error.other'), error.message];
  }
  if (!has(`error.${error.code}`)) return [t('error.other'), error.message];
  return [t(`error.${error.code}`), error.status !== 404 && error.message];
}

export function failure(error, retry = refresh) {
  const next = error.status === 404
    ? h('a', { class: 'button', href: link('overview') }, t('error.home'))
    : h('button', { type: 'button', onclick: () => retry() }, t('error.retry'));
  return h('div', { class: 'failure', role: 'alert' }, empty('warning', ...explain(error), next));
}

/** The click handler of a button that acts with no form. It ignores clicks until work() ends, and shows a failure. */
export const oneAtATime = (work) => async ({ currentTarget: button }) => {
  if (button.hasAttribute('aria-disabled')) return;
  button.setAttribute('aria-disabled', 'true');
  await work().catch((error) => alarm(...explain(error)));
  button.removeAttribute('aria-disabled');
};

/** A button that saves a reply as a file. Auditors and customers get it too. */
export function download(label, name, path, parameters, { tone = '' } = {}) {
  async function save() {
    const href = URL.createObjectURL(await getFile(path, parameters));
    h('a', { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
  return h('button', { type: 'button', class: tone, onclick: oneAtATime(save) }, icon('download'), label);
}

export const toast = (...message) => flash('check', message);
export const alarm = (title, detail) => flash('warning', [title, detail && [' ', detail]]);

function flash(symbol, message) {
  const element = h('div', { class: `toast ${symbol}` }, icon(symbol), h('span', {}, message));
  document.getElementById('toasts').replaceChildren(element);
  setTimeout(() => element.remove(), 8000);
}
