import { session } from '../api.js';
import { h } from '../dom.js';
import { switchLanguage, t } from '../i18n.js';
import { link } from '../router.js';
import { icon } from './icons.js';
import { actorName } from './parts.js';

export const brand = () => h('span', { class: 'brand' }, h('img', { src: '/console/logo.svg', alt: '' }), 'Keyledger');

export const languageButton = () =>
  h('button', { type: 'button', class: 'quiet', onclick: switchLanguage }, icon('language'), t('shell.otherLanguage'));

/** The frame around every page. */
export function shell(sections, signOut) {
  const main = h('main', { tabindex: -1, 'aria-busy': 'true' });
  const links = sections.map((section) => h('a', { href: link(section) }, icon(section), h('span', {}, t(`nav.${section}`))));
  const { role, actor } = session.operator;
  const element = h('div', { class: 'shell' },
    h('button', { type: 'button', class: 'skip', onclick: () => main.focus() }, t('shell.skip')),
    h('header', { class: 'sidebar' },
      brand(),
      h('nav', { 'aria-label': t('shell.sections') }, links),
      h('div', { class: 'operator' },
        h('p', {}, h('strong', {}, actorName(actor)), h('small', {}, t(`role.${role}`))),
        languageButton(),
        h('button', { type: 'button', class: 'quiet', onclick: signOut }, icon('leave'), t('shell.signOut')))),
    main);
  const select = (current) => links.forEach((a, i) => a.setAttribute('aria-current', sections[i] === current ? 'page' : 'false'));
  return { element, main, select };
}
