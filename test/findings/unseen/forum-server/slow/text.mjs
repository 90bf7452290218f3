const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escapeHtml(text) {
  return text.replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

function normalise(text) {
  const unix = text.replace(/\r\n/g, '\n');
  const trimmed = unix.replace(/^\s+|\s+$/g, '');
  return trimmed.replace(/\n{3,}/g, '\n\n');
}

export function summarise(body) {
  const text = normalise(body);
  return { excerpt: escapeHtml(text.slice(0, 140)), truncated: text.length > 140 };
}
