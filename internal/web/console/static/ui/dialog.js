import { fill, h, uniqueId } from '../dom.js';
import { t } from '../i18n.js';
import { refresh } from '../router.js';
import { FieldError } from './fields.js';
import { icon } from './icons.js';
import { explain, notice, toast } from './parts.js';

/** Opens a modal dialog, which leaves the document when it closes. */
function open(kind, title, content) {
  const id = uniqueId();
  const dialog = h('dialog', { class: kind, 'aria-labelledby': id, onclose: () => dialog.remove() }, h('h2', { id }, title), content);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** A secret that is on show stays, since it cannot be had again. */
export const closeForms = () => document.querySelectorAll('dialog.form').forEach((dialog) => dialog.close());

/**
 * Asks for some fields, and calls submit(values, changed) with all their values and with those that were
 * edited. If that fails the form stays, with the reason. If not, done(reply) follows.
 */
export function formDialog({ title, intro, fields = [], confirm, tone = 'primary', ifUnanswered = t('dialog.outcomeUnknown'), submit, done }) {
  const problem = h('div', { role: 'alert' });
  const button = h('button', { type: 'submit', class: tone }, confirm);
  let sending = false;

  async function onsubmit(event) {
    event.preventDefault();
    if (sending) return;
    sending = true;
    button.setAttribute('aria-disabled', 'true');
    fill(problem);
    try {
      const read = (some) => Object.fromEntries(some.map((field) => [field.name, field.read()]));
      const reply = await submit(read(fields), read(fields.filter((field) => field.edited())));
      dialog.close();
      done(reply);
    } catch (error) {
      if (error instanceof FieldError) return;
      const [title, detail] = explain(error);
      const unknown = error.status === 0 || error.status >= 500;
      fill(problem, notice('bad', title, unknown ? ifUnanswered : detail)).scrollIntoView({ block: 'nearest' });
    } finally {
      sending = false;
      button.removeAttribute('aria-disabled');
    }
  }

  const dialog = open('form', title, h('form', { novalidate: true, onsubmit },
    intro && h('p', {}, intro),
    fields.length > 0 && h('div', { class: 'fields' }, fields.map((field) => field.element)),
    problem,
    h('div', { class: 'actions' }, h('button', { type: 'button', onclick: () => dialog.close() }, t('dialog.cancel')), button)));
}

/** The usual end of a form: say so, and show the page as it now stands. */
export const announce = (message) => () => {
  toast(message);
  refresh();
};

function copyable(label, value) {
  const text = h('code', { class: 'secret' }, value);
  const button = h('button', { type: 'button', 'aria-live': 'polite', onclick: copy }, icon('copy'), t('secret.copy'));
  async function copy() {
    getSelection().selectAllChildren(text);
    // The clipboard API is missing on plain HTTP.
    const copied = await navigator.clipboard?.writeText(value).then(() => true, () => false) || document.execCommand('copy');
    fill(button, icon(copied ? 'check' : 'warning'), copied ? t('secret.copied') : t('secret.copyByHand'));
  }
  return h('div', { class: 'field wide', role: 'group', 'aria-label': label }, h('span', { class: 'label' }, label), h('div', { class: 'copyable' }, text, button));
}

/** Shows the secret in a reply, if it has one. Nothing keeps it once the dialog has closed. */
export function showSecret({ key, accessKey, secretKey }) {
  if (!key && !secretKey) return;
  const dialog = open('reveal', t('secret.title'), [
    notice('warn', t('secret.once'), t('secret.onceHint')),
    h('div', { class: 'fields' }, key ? copyable(t('secret.key'), key) : [copyable(t('key.accessKey'), accessKey), copyable(t('secret.secretKey'), secretKey)]),
    h('div', { class: 'actions' }, h('button', { type: 'button', class: 'primary', onclick: () => dialog.close() }, t('secret.done'))),
  ]);
  dialog.addEventListener('cancel', (event) => event.preventDefault());
}
