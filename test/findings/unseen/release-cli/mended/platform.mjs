const SIGN_IN_LIMIT = 3000;

export class Platform {
  constructor(url) {
    this.url = url;
  }

  async call(path, body) {
    const options = body && { method: 'POST', body: JSON.stringify(body) };
    const response = await fetch(this.url + path, options);
    if (!response.ok) throw new Error(`${path} answered ${response.status}`);
    return response.json();
  }

  identify() {
    let timer;
    const unreachable = new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error('The platform did not answer')), SIGN_IN_LIMIT);
    });
    return Promise.race([this.call('/whoami'), unreachable]).finally(() => clearTimeout(timer));
  }
}
