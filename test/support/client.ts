import { Agent, request } from "node:http";
import { bodyOf } from "../../lib/local/servers";

const agent = new Agent({ keepAlive: true });

/** An HTTP client with a browser's cookie jar, which follows no redirect. */
export class Client {
  cookies = new Map();
  headers = {};
  /** Another loopback address to send from, such as 127.0.0.2. */
  localAddress;

  constructor(public base) {}

  /** The same cookies in a jar of their own. */
  clone() {
    return Object.assign(new Client(this.base), {
      cookies: new Map(this.cookies),
      localAddress: this.localAddress,
    });
  }

  get session() {
    return [...this.cookies].find(([name]) => name.endsWith("sesame_session"))?.[1];
  }

  async send(method, target, { json, form, body, headers = {} } = {}) {
    const [, port, path] = /^http:\/\/localhost:(\d+)(.*)$/s.exec(
      target.startsWith("/") ? this.base + target : target,
    );
    const cookie = [...this.cookies].map((pair) => pair.join("=")).join("; ");
    const payload = body ?? (json ? JSON.stringify(json) : form && new URLSearchParams(form).toString());
    const all = {
      host: `localhost:${port}`,
      ...(cookie && { cookie }),
      ...(json && { "content-type": "application/json" }),
      ...(form && { "content-type": "application/x-www-form-urlencoded", origin: new URL(this.base).origin }),
      ...(payload && { "content-length": Buffer.byteLength(payload) }),
      ...this.headers,
      ...headers,
    };
    const options = {
      host: "127.0.0.1",
      port,
      method,
      path,
      headers: all,
      localAddress: this.localAddress,
      agent,
    };
    const response = await new Promise((resolve, reject) =>
      request(options, resolve).on("error", reject).end(payload),
    );
    const text = (await bodyOf(response)).toString();

    const setCookies = response.headers["set-cookie"] ?? [];
    for (const line of setCookies) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (/Max-Age=0\b/.test(line)) this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    const isJson = text && response.headers["content-type"]?.includes("json");
    const { statusCode: status, headers: replyHeaders } = response;
    return {
      status,
      headers: replyHeaders,
      location: replyHeaders.location,
      setCookies,
      text,
      json: isJson && JSON.parse(text),
    };
  }

  get(target, headers) {
    return this.send("GET", target, { headers });
  }

  getJson(target, headers) {
    return this.get(target, { accept: "application/json", ...headers });
  }

  post(target, json = {}, headers) {
    return this.send("POST", target, { json, headers });
  }

  submit(target, form = {}, headers) {
    return this.send("POST", target, { form, headers });
  }

  async whoAmI() {
    return (await this.get("/me")).json.email;
  }
}
