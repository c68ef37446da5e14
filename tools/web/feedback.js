// Sends a command for a button, and says what became of it.
import { Refusal } from "./client.js";
import { element, find, show, timeOfDay } from "./dom.js";

/** A message stays until the next, so that no button moves under the pointer by itself. */
export class Feedback {
  constructor() {
    this.node = element("span", { class: "feedback", role: "status" });
    this.pending = false;
  }

  /** @param {string} text @param {import("./types.js").Tone} [tone] */
  say(text, tone = "") {
    this.pending = false;
    show(this.node, text, tone);
  }

  /**
   * A second press is ignored while the first is under way. The button is not disabled for that,
   * since it would lose the keyboard's focus.
   * @param {HTMLElement} source
   * @param {() => Promise<{pending?: string}>} command
   * @param {string} confirmation
   * @returns {Promise<boolean>} whether the server took the command
   */
  async run(source, command, confirmation) {
    if (source.hasAttribute("aria-busy")) {
      return false;
    }
    source.setAttribute("aria-busy", "true");
    this.say("Sending…");
    try {
      const { pending } = await command();
      if (pending === undefined) {
        this.say(`${confirmation} at ${timeOfDay(new Date())}`, "good");
      } else {
        this.say(`Pending: ${pending}`, "warning");
        this.pending = true;
      }
      return true;
    } catch (error) {
      this.say(error instanceof Refusal ? error.message
        : "No answer from pbdp. The command may or may not have been carried out.", "error");
      return false;
    } finally {
      source.removeAttribute("aria-busy");
    }
  }
}

/** @param {string} question @returns {Promise<boolean>} */
export function askFirst(question) {
  const dialog = find("confirm", HTMLDialogElement);
  show(find("question", HTMLElement), question);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "send"), { once: true });
  });
}
