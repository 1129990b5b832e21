import { get, session } from '../api.js';
import { fill, h } from '../dom.js';
import { switchLanguage, t } from '../i18n.js';
import { link } from '../router.js';
import { icon } from './icons.js';
import { actorName } from './parts.js';

export const brand = () => h('span', { class: 'brand' }, h('img', { src: new URL('../logo.svg', import.meta.url), alt: '' }), 'Keyledger');

export const languageButton = () =>
  h('button', { type: 'button', class: 'quiet', onclick: switchLanguage }, icon('language'), t('shell.otherLanguage'));

// These sections belong to APIs that many ledgers never use. Each shows once its list has something.
const optional = {
  applications: ['/v1/applications', {}], distributors: ['/v1/accounts', { kind: 'distributor' }], orders: ['/v1/orders', {}],
};

/** The frame around every page. */
export function shell(sections, signOut) {
  const main = h('main', { tabindex: -1, 'aria-busy': 'true' });
  const links = sections.map((section) => h('a', { href: link(section), hidden: section in optional }, icon(section), h('span', {}, t(`nav.${section}`))));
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
  const unused = new Set(Object.keys(optional));

  function select(current) {
    const show = () => links.forEach((a, i) => { a.hidden = unused.has(sections[i]) && a.getAttribute('aria-current') !== 'page'; });
    links.forEach((a, i) => a.setAttribute('aria-current', sections[i] === current ? 'page' : 'false'));
    show();
    return Promise.all([...unused].map(async (section) => {
      const [path, filter] = optional[section];
      // If the ledger cannot say, the section stays as it is, and the next page asks again.
      const page = await get(path, { ...filter, limit: 1 }).catch(() => null);
      if (page?.items.length) unused.delete(section);
    })).then(show);
  }
  return { element, main, select };
}

/** Puts a page on the screen. The keyboard carries on from the control that it was on, or else from the top. */
export function replacePage(main, page, inPlace) {
  const focused = main.contains(document.activeElement) && document.activeElement;
  fill(main, page).removeAttribute('aria-busy');
  const heading = main.querySelector('h1');
  document.title = `${heading.textContent} · Keyledger`;
  if (!inPlace) scrollTo(0, 0);
  const same = focused?.dataset?.control && main.querySelector(`[data-control="${CSS.escape(focused.dataset.control)}"]:not(:disabled)`);
  if (focused || !inPlace) (same || heading).focus({ preventScroll: true });
}
