/**
 * Refusing a client that is still sending. To close a socket with unread bytes resets the connection, and the client may
 * then never see the answer. So the server closes only its own side, and reads on (RFC 9112, 9.6).
 */
import type { IncomingMessage } from "node:http";
import { Socket } from "node:net";

/** How long a client whose bytes are not HTTP gets to finish sending them. */
const LINGER_MS = 5000;

/** Reads the rest of a body and drops it. The server's `requestTimeout` bounds how long that takes. */
export function discardBody(request: IncomingMessage): void {
  const { socket } = request;
  request.resume();
  const close = (): void => Socket.prototype.destroySoon.call(socket);
  // Node calls this once it has sent the last answer of a connection, as after `Connection: close`.
  socket.destroySoon = () => {
    if (request.complete) return close();
    socket.end();
    request.once("end", close);
  };
}

/** For a request whose end cannot be told. */
export function endWith(socket: Socket, answer: string): void {
  socket.end(answer);
  const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
  socket.once("close", () => clearTimeout(timer));
}
