// The strings are in strings/*.json. "{name}" is a parameter, and "one|many" is chosen by {count}.

const tags = { en: 'en', zh: 'zh-CN' };
const preferences = [localStorage.getItem('keyledger.language'), ...navigator.languages].filter(Boolean);

export const language = preferences.map((tag) => tag.slice(0, 2)).find((code) => Object.hasOwn(tags, code)) ?? 'en';

/** The browser's own variety of English decides how dates are written. */
export const locale = (language === 'en' && navigator.languages.find((tag) => /^en(-[A-Z]{2})?$/.test(tag))) || tags[language];

document.documentElement.lang = tags[language];
const strings = await (await fetch(new URL(`strings/${language}.json`, import.meta.url))).json();
const counts = new Intl.NumberFormat(locale);

export function switchLanguage() {
  localStorage.setItem('keyledger.language', language === 'en' ? 'zh' : 'en');
  location.reload();
}

export const has = (key) => Object.hasOwn(strings, key);

/** Returns a string's parts, with parameters that may be elements in their places. */
export function rich(key, parameters = {}) {
  const [one, many = one] = (has(key) ? strings[key] : key).split('|');
  return (parameters.count === 1 ? one : many).split(/\{(\w+)\}/).map((part, i) => {
    const value = i % 2 ? parameters[part] : part;
    return typeof value === 'number' || typeof value === 'bigint' ? counts.format(value) : value;
  });
}

export const t = (key, parameters) => rich(key, parameters).join('');
