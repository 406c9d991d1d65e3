// The LED flicker of eeg-runner. docs/hardware-stimuli.md has the wiring and the wire protocol.

const uint8_t LED_PIN = 9;
const uint32_t BAUD = 115200;
const uint32_t WATCHDOG_US = 500000;
const uint32_t MOST_MILLIHERTZ = 200000;
// Ten corrections a second outrun a resonator that is 0.5% off, while a late one barely moves the phase.
const int32_t MOST_CORRECTION_US = 1000;

uint8_t sine[256];

bool running = false;
bool isSine = true;
uint8_t brightness = 0;
uint32_t onsetUs = 0;
uint32_t heardUs = 0;
// One whole cycle of light and dark is 2^32, so a phase wraps by itself.
uint32_t startPhase = 0;
uint32_t phasePerUs = 0;

char line[32];
uint8_t lineLength = 0;
bool lineIsBroken = false;

void darken() {
  running = false;
  analogWrite(LED_PIN, 0);
}

// Whether the command's letter is followed by exactly `count` numbers, each after one space.
bool readNumbers(uint32_t *numbers, uint8_t count) {
  const char *next = line + 1;
  for (uint8_t i = 0; i < count; i++) {
    if (*next++ != ' ' || !isdigit(*next)) return false;
    uint64_t number = 0;
    while (isdigit(*next)) {
      number = 10 * number + (*next++ - '0');
      if (number > 0xFFFFFFFFULL) return false;
    }
    numbers[i] = number;
  }
  return *next == '\0';
}

bool start() {
  uint32_t numbers[3];
  if (!readNumbers(numbers, 3)) return false;
  uint32_t millihertz = numbers[0], level = numbers[1], degrees = numbers[2];
  if (millihertz == 0 || millihertz > MOST_MILLIHERTZ || level > 255 || degrees >= 360) return false;
  onsetUs = heardUs = micros();
  isSine = line[0] == 'S';
  brightness = level;
  phasePerUs = (((uint64_t)millihertz << 32) + 500000000ULL) / 1000000000ULL;
  startPhase = ((uint64_t)degrees << 32) / 360;
  running = true;
  return true;
}

// The host says how long the flicker has run by its clock, which the recording shares.
bool keepAlive() {
  uint32_t hostElapsedUs;
  if (!readNumbers(&hostElapsedUs, 1)) return false;
  heardUs = micros();
  int32_t aheadUs = (int32_t)(heardUs - onsetUs - hostElapsedUs);
  onsetUs += constrain(aheadUs, -MOST_CORRECTION_US, MOST_CORRECTION_US);
  return true;
}

const char *obey() {
  if (!lineIsBroken) {
    bool bare = lineLength == 1;
    if (line[0] == '?' && bare) return "EEGRUN-LED 1";
    if ((line[0] == 'S' || line[0] == 'Q') && start()) return "OK";
    if (line[0] == 'K' && keepAlive()) return running ? "OK" : "DARK";
    if (line[0] == 'D' && bare) {
      darken();
      return "OK";
    }
  }
  darken();
  return "ERROR";
}

void listen() {
  if (!Serial.available()) return;
  char letter = Serial.read();
  if (letter == '\n' || letter == '\r') {
    line[lineLength] = '\0';
    if (lineLength > 0 || lineIsBroken) Serial.println(obey());
    lineLength = 0;
    lineIsBroken = false;
  } else if (letter != '\0' && lineLength < sizeof line - 1) {
    line[lineLength++] = letter;
  } else {
    lineIsBroken = true;
  }
}

void shine() {
  uint32_t nowUs = micros();
  if (nowUs - heardUs > WATCHDOG_US) {
    darken();
    return;
  }
  uint8_t place = (startPhase + (nowUs - onsetUs) * phasePerUs) >> 24;
  uint8_t wave = isSine ? sine[place] : place < 128 ? 255 : 0;
  analogWrite(LED_PIN, ((uint16_t)wave * brightness + 127) / 255);
}

void setup() {
  pinMode(LED_PIN, OUTPUT);
#ifdef TCCR1B
  // PWM at 31 kHz. The usual 490 Hz would alias into the EEG band if the amplifier picked it up.
  TCCR1B = (TCCR1B & 0xF8) | 0x01;
#endif
  for (uint16_t i = 0; i < 256; i++) sine[i] = lround(127.5 * (1 + sin(TWO_PI * (i + 0.5) / 256)));
  darken();
  Serial.begin(BAUD);
}

void loop() {
  listen();
  if (running) shine();
}
