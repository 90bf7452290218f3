const byName = ([a], [b]) => (a < b ? -1 : 1);
const ordered = (_, value) =>
  typeOf(value) === 'object' ? Object.fromEntries(Object.entries(value).sort(byName)) : value;

function hasRepeats(items) {
  return new Set(items.map((item) => JSON.stringify(item, ordered))).size < items.length;
}

function typeOf(value) {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : typeof value;
}

export function validate(rule, value, path) {
  if (typeOf(value) !== rule.type) return [`${path} must be of type ${rule.type}`];
  if (rule.fields) {
    return Object.entries(rule.fields).flatMap(([name, field]) =>
      validate(field, value[name], `${path}.${name}`),
    );
  }
  if (!rule.items) return [];
  const problems = value.flatMap((item, i) => validate(rule.items, item, `${path}[${i}]`));
  if (rule.unique && hasRepeats(value)) problems.push(`${path} must not repeat an entry`);
  return problems;
}
