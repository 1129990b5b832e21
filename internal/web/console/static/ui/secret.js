import { fill, h } from '../dom.js';
import { t } from '../i18n.js';
import { open } from './dialog.js';
import { icon } from './icons.js';
import { notice } from './parts.js';

/** A button that copies what an element says. */
export function copyButton(text, label = t('secret.copy')) {
  const button = h('button', { type: 'button', 'aria-live': 'polite', onclick: copy }, icon('copy'), label);
  async function copy() {
    getSelection().selectAllChildren(text);
    // The clipboard API is missing on plain HTTP.
    const copied = await navigator.clipboard?.writeText(text.textContent).then(() => true, () => false) || document.execCommand('copy');
    fill(button, icon(copied ? 'check' : 'warning'), copied ? t('secret.copied') : t('secret.copyByHand'));
    setTimeout(() => fill(button, icon('copy'), label), 4000);
  }
  return button;
}

export function copyable(label, value) {
  const text = h('code', { class: 'secret' }, value);
  return h('div', { class: 'field wide', role: 'group', 'aria-label': label },
    h('span', { class: 'label' }, label), h('div', { class: 'copyable' }, text, copyButton(text)));
}

/** Shows secrets, each a [label, value], and then anything else. Nothing keeps them once the dialog has closed. */
export function showSecrets(secrets, ifLost, beside) {
  const dialog = open('reveal', t('secret.title'), [
    notice('warn', t('secret.once'), ifLost),
    h('div', { class: 'fields' }, secrets.map(([label, value]) => copyable(label, value))),
    beside,
    h('div', { class: 'actions' }, h('button', { type: 'button', class: 'primary', onclick: () => dialog.close() }, t('secret.done'))),
  ]);
  dialog.addEventListener('cancel', (event) => event.preventDefault());
}

/** Shows the key in a reply, if it has one. */
export function showKey({ key, accessKey, secretKey }, beside) {
  if (!key && !secretKey) return;
  showSecrets(key ? [[t('secret.key'), key]] : [[t('key.accessKey'), accessKey], [t('secret.secretKey'), secretKey]], t('secret.onceHint'), beside);
}
