/* The clock: it plays, pauses and seeks, and calls for a frame whenever there is something new to draw. */
class LivePlayer {
  static LONGEST_FRAME_MS = 250; // a tab that was hidden goes on where it was
  static IDLE_SPEED = 120;

  /** Minutes of the day in a second. */
  speed = 10;
  playing = false;
  #frame = null;
  #last = null;

  /** `isIdle` says whether nothing moves at a time, which is then hurried through. */
  constructor(span, draw, isIdle) {
    Object.assign(this, { span, draw, isIdle, time: span.start });
  }

  play() {
    if (this.time >= this.span.end) this.time = this.span.start;
    this.playing = true;
    this.#last = null;
    this.redraw();
  }

  /** On a whole minute, so that the clock, the address and the picture agree. */
  pause() {
    this.playing = false;
    this.seek(Math.ceil(this.time / 60) * 60);
  }

  toggle() {
    if (this.playing) this.pause();
    else this.play();
  }

  seek(time) {
    this.time = Math.max(this.span.start, Math.min(this.span.end, time));
    this.redraw();
  }

  redraw() {
    this.#frame ??= requestAnimationFrame((now) => this.#advance(now));
  }

  #advance(now) {
    this.#frame = null;
    if (this.playing) {
      const seconds = Math.min(now - (this.#last ?? now), LivePlayer.LONGEST_FRAME_MS) / 1000;
      const speed = this.isIdle(this.time) ? Math.max(this.speed, LivePlayer.IDLE_SPEED) : this.speed;
      this.#last = now;
      this.seek(this.time + seconds * speed * 60);
      this.playing = this.time < this.span.end;
    }
    this.draw(this.time);
  }
}
