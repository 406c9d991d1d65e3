// Just enough of an Arduino to run the sketch on this machine, on a clock that the test moves.
#include <cctype>
#include <cmath>
#include <cstdint>
#include <string>

#define OUTPUT 1
#define TWO_PI 6.283185307179586
#define constrain(value, low, high) ((value) < (low) ? (low) : (value) > (high) ? (high) : (value))

static uint64_t boardUs = 0xFFFFFFFFULL - 3000000;  // micros() wraps three seconds into each test
static int pinLevel = 0;
static std::string received, sent, taken;

uint32_t micros() { return boardUs; }
void pinMode(uint8_t, uint8_t) {}
void analogWrite(uint8_t, int level) { pinLevel = level; }

struct {
  void begin(uint32_t) {}
  int available() { return received.size(); }
  int read() {
    char first = received[0];
    received.erase(0, 1);
    return first;
  }
  void println(const char *text) { sent += std::string(text) + "\r\n"; }
} Serial;

#include "led.ino"

extern "C" {
void power_on() { setup(); }
void feed(const char *bytes, int count) { received.append(bytes, count); }
int run(int us) {
  for (uint64_t end = boardUs + us; boardUs < end;) {
    loop();
    boardUs += end - boardUs < 10 ? end - boardUs : 10;
  }
  return pinLevel;
}
const char *take() {
  taken = sent;
  sent.clear();
  return taken.c_str();
}
}
