// Asking the server. A refusal is thrown with the server's own words.

export async function ask(path, method = 'GET', body = undefined) {
  const isJson = method === 'POST';
  let response;
  try {
    response = await fetch(`/api/${path}`, {
      method,
      headers: isJson ? { 'Content-Type': 'application/json' } : {},
      body: isJson ? JSON.stringify(body ?? {}) : body,
    });
  } catch {
    throw new Error('Zafu is no longer running. Start it again with: zafu open');
  }
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}
