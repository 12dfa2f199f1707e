// Creates the dashboard's icons as inline SVG elements.

const CIRCLE = 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18';

const PATHS = {
  overview: 'M3 12h4l3-8 4 16 3-8h4',
  queues: 'M12 3 3 8l9 5 9-5zM3 12.500l9 5 9-5M3 17l9 5 9-5',
  search: 'M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14M21 21l-5-5',
  dead: `${CIRCLE}M9 9l6 6M15 9l-6 6`,
  done: `${CIRCLE}M8 12.500l3 3 5-6.5`,
  clock: `${CIRCLE}M12 7v5l3 2`,
  pause: `${CIRCLE}M10 9v6M14 9v6`,
  theme: `${CIRCLE}v18M12 9l5-4M12 14l8-6M12 19l9-7`,
  schedules: 'M4 6h16v15H4zM4 11h16M8 3v5M16 3v5',
  limits: 'M5 19a9 9 0 1 1 14 0M12 14l4-5',
  workers: 'M4 4h16v7H4zM4 14h16v7H4zM8 7.500h.01M8 17.500h.01',
  warning: 'M12 4 2.5 20h19zM12 10v4M12 17h.01',
  lock: 'M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4',
  user: 'M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8M4 21a8 6 0 0 1 16 0',
  next: 'M9 6l6 6-6 6',
  back: 'M15 6l-6 6 6 6',
};

export function icon(name) {
  const [svg, path] = ['svg', 'path'].map((tag) => document.createElementNS('http://www.w3.org/2000/svg', tag));
  svg.setAttribute('class', 'icon');
  svg.setAttribute('viewBox', '0 0 24 24');
  svg.setAttribute('aria-hidden', 'true');
  path.setAttribute('d', PATHS[name]);
  svg.append(path);
  return svg;
}
