import { fill, h, uniqueId } from '../dom.js';
import { t } from '../i18n.js';
import { refresh } from '../router.js';
import { FieldError } from './fields.js';
import { alarm, explain, notice, toast } from './parts.js';

/** Opens a modal dialog, which leaves the document when it closes. */
export function open(kind, title, content) {
  const id = uniqueId();
  const dialog = h('dialog', { class: kind, 'aria-labelledby': id, onclose: () => dialog.remove() }, h('h2', { id }, title), content);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Closes only forms. A dialog that shows a secret stays, since the secret cannot be shown again. */
export const closeForms = () => document.querySelectorAll('dialog.form').forEach((dialog) => dialog.close());

/**
 * Asks for some fields, and calls submit(values, changed) with all their values and with those that were
 * edited. If that fails the form stays, with the reason. If not, done(reply) follows. more is { label, fields },
 * for those that most people leave alone.
 */
export function formDialog({ title, intro, fields: usual = [], more, confirm, tone = 'primary', ifUnanswered = t('dialog.outcomeUnknown'), submit, done }) {
  const problem = h('div', { role: 'alert' });
  const button = h('button', { type: 'submit', class: tone }, confirm);
  const fields = [...usual, ...more?.fields ?? []];
  const grid = (some) => some.length > 0 && h('div', { class: 'fields' }, some.map((field) => field.element));
  let sending = false;
  // True while the ledger may have taken a change that the page does not show.
  let inDoubt = false;
  function report(error) {
    const [title, detail] = explain(error);
    const unknown = error.status === 0 || error.status >= 500;
    if (dialog.open) {
      inDoubt ||= unknown;
      fill(problem, notice('bad', title, unknown ? ifUnanswered : detail)).scrollIntoView({ block: 'nearest' });
    } else { // It was closed while it waited for the answer.
      alarm(title, unknown ? t('dialog.outcomeUnknown') : detail);
      if (unknown) refresh();
    }
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (sending) return;
    sending = true;
    button.setAttribute('aria-disabled', 'true');
    fill(problem);
    try {
      const read = (some) => Object.fromEntries(some.map((field) => [field.name, field.read()]));
      const reply = await submit(read(fields), read(fields.filter((field) => field.edited())));
      inDoubt = false;
      dialog.close();
      done(reply);
    } catch (error) {
      if (!(error instanceof FieldError)) report(error);
    } finally {
      sending = false;
      button.removeAttribute('aria-disabled');
    }
  }

  const dialog = open('form', title, h('form', { novalidate: true, onsubmit },
    intro && h('p', {}, intro),
    grid(usual),
    more && h('details', {}, h('summary', {}, more.label), grid(more.fields)),
    problem,
    h('div', { class: 'actions' }, h('button', { type: 'button', onclick: () => dialog.close() }, t('dialog.cancel')), button)));
  dialog.addEventListener('close', () => inDoubt && refresh());
}

/** The usual end of a form: say so, and show the page as it now stands. */
export const announce = (message) => () => {
  toast(message);
  refresh();
};

/** Asks before something is done for good. */
export const confirmDialog = ({ message, ...form }) => formDialog({ tone: 'danger', done: announce(message), ...form });
