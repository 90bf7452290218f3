const { createHmac } = require('node:crypto');
const { render } = require('./views.cjs');

const BODY = `<h1>Hello <%= name %></h1>
<% for (const topic of topics) { %><h2><%= topic %></h2><p>New this week for <%= name %>.</p><% } %>
<a href="/leave?email=<%= email %>&amp;code=<%= code %>">Unsubscribe</a>`;

function composeMessage(subscriber) {
  const code = createHmac('sha256', 'sample-list').update(subscriber.email).digest('hex');
  const html = render(BODY, { ...subscriber, code });
  return `To: ${subscriber.email}\nSubject: Your weekly digest\n\n${html}`;
}

module.exports = { composeMessage };
