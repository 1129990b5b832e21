import { svg } from '../dom.js';

const circle = (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

const paths = {
  overview: 'M4 4v16h16M9 16v-5M13.5 16V7M18 16v-7',
  applications: 'M3 13l3-8h12l3 8v6H3zM3 13h5l1.5 3h5l1.5-3h5',
  accounts: 'M5 20V4h10v16M15 10h4v10M3 20h18M9 8h2M9 12h2M9 16h2',
  keys: `${circle(8, 16, 4)}M11 13l9-9M17 7l3 3M14 10l2 2`,
  distributors: 'M9 3h6v5H9zM3 16h6v5H3zM15 16h6v5h-6zM12 8v4M6 16v-4h12v4',
  orders: 'M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5l8-4.5M12 12v9',
  statements: 'M6 3h12v18l-3-2l-3 2l-3-2l-3 2zM9.5 8h5M9.5 12h5',
  settings: `M4 7h9M17 7h3M4 17h3M11 17h9${circle(15, 7, 2)}${circle(9, 17, 2)}`,
  upstreams: 'M7 18a4 4 0 0 1-.5-8a5.5 5.5 0 0 1 10.7-.5A4.3 4.3 0 0 1 17 18z',
  prices: 'M4 4h8l8.5 8.5l-8 8L4 12zM8.5 8.5v.1',
  endpoints: 'M9 7l-5 5l5 5M15 7l5 5l-5 5',
  webhooks: 'M6 16v-5a6 6 0 0 1 12 0v5l2 2H4zM10 21h4',
  download: 'M12 4v11M7.5 11l4.5 4.5l4.5-4.5M5 20h14',
  next: 'M10 6l6 6l-6 6',
  history: `${circle(12, 12, 9)}M12 7v5l3 2`,
  search: `${circle(11, 11, 6.5)}M16 16l4.5 4.5`,
  plus: 'M12 5v14M5 12h14',
  close: 'M6 6l12 12M18 6L6 18',
  check: 'M5 12.5l4.5 4.5L19 7.5',
  copy: 'M9 9h11v11H9zM15 9V4H4v11h5',
  warning: 'M12 4l9.5 16h-19zM12 10v4.5M12 17.2v.1',
  language: `${circle(12, 12, 9)}M3 12h18M12 3c5 5 5 13 0 18c-5-5-5-13 0-18`,
  leave: 'M10 4H5v16h5M10 12h10M16 8l4 4l-4 4',
  back: 'M14 6l-6 6l6 6',
};

export const icon = (name) => svg('svg', { class: 'icon', viewBox: '0 0 24 24', 'aria-hidden': 'true' }, svg('path', { d: paths[name] }));
