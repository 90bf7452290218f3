const vm = require('node:vm');

const escapeHtml = (value) => String(value).replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`);

function toStatement(part, index) {
  if (index % 2 === 0) return `out += ${JSON.stringify(part)};`;
  return part.startsWith('=') ? `out += escapeHtml(${part.slice(1)});` : part;
}

function compile(source) {
  const body = source.split(/<%|%>/).map(toStatement).join('\n');
  const code = `(data) => { let out = ''; with (data) { ${body} } return out; }`;
  return vm.runInNewContext(code, { escapeHtml });
}

function render(source, data) {
  const template = compile(source);
  return template(data);
}

module.exports = { render };
