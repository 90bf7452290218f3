export function createDesk(remote) {
  const tickets = Array.from({ length: 101 }, (_, id) => ({
    id,
    watchers: id % 14 === 0 ? [`lead${id}@desk.example`] : [],
    replies: [],
  }));

  async function notifyWatchers(ticket, reply) {
    if (ticket.watchers.length === 0) return;
    const message = { to: ticket.watchers, subject: `Ticket ${ticket.id}`, text: reply.text };
    await remote.post('/mail', message).catch((error) => console.error(error.message));
  }

  async function addReply(id, text) {
    const ticket = tickets[id];
    const { allowed } = await remote.post('/moderation', { text });
    const reply = { number: ticket.replies.length + 1, text, visible: allowed };
    ticket.replies.push(reply);
    void notifyWatchers(ticket, reply);
    return reply;
  }

  return { addReply };
}
