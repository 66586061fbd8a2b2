// The cab's warning tones.

const TONES = {
  emergency: { pitchHz: 440, beatsHz: 1 },
  overspeed: { pitchHz: 1200, beatsHz: 5 },
  vigilance: { pitchHz: 750, beatsHz: 2 },
};
const LOUDNESS = 0.06;

export class Horn {
  #audio = null;
  #name = null;
  #playing = [];

  /** A browser allows sound only once this has been called from a click. */
  enable() {
    this.#audio ??= new AudioContext();
  }

  /** Sounds one of `TONES` until another, or null, is asked for. */
  sound(name) {
    if (name === this.#name || !this.#audio) return;
    for (const oscillator of this.#playing) oscillator.stop();
    [this.#name, this.#playing] = [name, []];
    if (!name) return;
    const audio = this.#audio;
    const pitch = new OscillatorNode(audio, { frequency: TONES[name].pitchHz });
    const beat = new OscillatorNode(audio, { frequency: TONES[name].beatsHz, type: "square" });
    const gate = new GainNode(audio, { gain: LOUDNESS });
    beat.connect(new GainNode(audio, { gain: LOUDNESS })).connect(gate.gain);
    pitch.connect(gate).connect(audio.destination);
    this.#playing = [pitch, beat];
    for (const oscillator of this.#playing) oscillator.start();
  }
}
