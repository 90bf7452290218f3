const quote = (text) => `"${text.replaceAll('"', '""')}"`;

export async function* toCsv(entries) {
  let chunk = 'id,account,amount,memo\n';
  for await (const { id, account, cents, memo } of entries) {
    chunk += `${id},${account},${(cents / 100).toFixed(2)},${quote(memo)}\n`;
    if (chunk.length > 60000) {
      yield chunk;
      chunk = '';
    }
  }
  yield chunk;
}
