import { h } from '../dom.js';
import { notice } from './parts.js';
import { brand, languageButton } from './shell.js';

/**
 * A page that asks for an operator's token or a customer's key, and calls signIn(secret). problem is the
 * [title, text] of why the last one was refused.
 */
export function signInForm({ title, problem, label, autocomplete, confirm, hint }, signIn) {
  // The field has no name, so not even a browser that ran no script could put it in an address.
  const secret = h('input', { id: 'secret', type: 'password', required: true, autocomplete, 'aria-describedby': 'hint' });
  function onsubmit(event) {
    event.preventDefault();
    // Text that is copied from a web page or a file can bring invisible characters along.
    signIn(secret.value.replace(/[\u200b\ufeff]/g, '').trim());
  }
  return h('main', { class: 'sign-in' },
    brand(),
    h('form', { class: 'card', onsubmit },
      h('h1', {}, title),
      problem && h('div', { role: 'alert' }, notice('bad', ...problem)),
      h('div', { class: 'field' }, h('label', { class: 'label', for: 'secret' }, label), secret),
      h('button', { type: 'submit', class: 'primary' }, confirm),
      h('small', { id: 'hint' }, hint)),
    languageButton());
}
