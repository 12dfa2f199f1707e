// Formats numbers, durations, timestamps and JSON for display.
import { session } from './api.js';
import { h } from './dom.js';

const UNITS = [['d', 86400], ['h', 3600], ['m', 60], ['s', 1]];

export const serverNow = () => Date.now() + session.clockSkewMillis;
export const formatNumber = (value) => value.toLocaleString('en', { maximumFractionDigits: 1 });
export const pluralize = (count, noun) => `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
export const sumBy = (items, field) => items.reduce((total, item) => total + item[field], 0);
export const simpleName = (type) => type.replace(/^(?:\w+[.$])+(?=\w+$)/, '');
export const humanize = (constant) => constant[0].toUpperCase() + constant.slice(1).toLowerCase().replaceAll('_', ' ');

/** Formats seconds in their two largest units, such as "2h 5m". */
export function formatSeconds(seconds) {
  const index = UNITS.findIndex(([, size]) => seconds >= size);
  if (index < 0) return `${Math.round(seconds * 1000)}ms`;
  const [[unit, size], [minorUnit, minorSize] = []] = UNITS.slice(index);
  const minor = Math.floor((seconds % size) / minorSize);
  return `${Math.floor(seconds / size)}${unit}${minor ? ` ${minor}${minorUnit}` : ''}`;
}

/** Formats an ISO 8601 duration as Java writes it, such as "PT2H5M". */
export function formatDuration(text) {
  const [, hours = 0, minutes = 0, seconds = 0] = text.match(/PT(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?/);
  return formatSeconds(hours * 3600 + minutes * 60 + Number(seconds));
}

/** Renders an instant relative to the server's clock, such as "5m ago", with the date in a tooltip. */
export function relativeTime(instant) {
  if (!instant) return h('span.faint', '–');
  const secondsAhead = (Date.parse(instant) - serverNow()) / 1000;
  const text = Math.abs(secondsAhead) < 1 ? 'now' : secondsAhead > 0 ? `in ${formatSeconds(secondsAhead)}` : `${formatSeconds(-secondsAhead)} ago`;
  return h('time', { datetime: instant, title: new Date(instant).toLocaleString(undefined, { timeZoneName: 'short' }) }, text);
}

/**
 * Indents and highlights JSON. The text is not parsed, because parsing would round long numbers and fail on
 * truncated text.
 */
export function jsonBlock(text) {
  let depth = 0;
  const newline = () => `\n${'  '.repeat(Math.max(0, Math.min(depth, 40)))}`;
  const tokens = text.match(/"(?:\\.|[^"\\])*"?|\{\}|\[\]|[{}[\],:]|[^\s"{}[\],:]+/g) ?? [];
  const pieces = tokens.map((token, index) => {
    if (token === '{' || token === '[') {
      depth += 1;
      return token + newline();
    }
    if (token === '}' || token === ']') {
      depth -= 1;
      return newline() + token;
    }
    if (token === ',') return token + newline();
    if (token === ':') return ': ';
    const kind = tokens[index + 1] === ':' ? 'name' : token[0] === '"' ? 'string' : 'literal';
    return tokens.length > 2000 ? token : h(`span.json-${kind}`, token);
  });
  const block = h('pre', { tabindex: 0 }, pieces.length > 2000 ? pieces.join('') : pieces);
  block.normalize();
  return block;
}
