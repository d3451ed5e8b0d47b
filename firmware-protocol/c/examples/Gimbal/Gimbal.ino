// A gimbal on an Arduino Mega 2560, with a step and direction driver on each axis.
// It has no encoders, so after each boot it must find its home, which it does as part of its first move. Each axis has
// a sensor that pulls its pin low while the axis is left of north, or below level: a slotted switch and a half disc.
// The edge is home, and the way to it never leads out of the travel.
#include <EEPROM.h>
#include <fso.h>

const int32_t STEP_URAD = 50;
const uint32_t STEP_US = 500; // Slow enough to start and stop without a ramp.

const fso_direction LIMIT = {3100000, 500000};

struct Axis {
  uint8_t stepPin, directionPin, sensorPin;
  int32_t limit;    // This and the next two are in steps.
  int32_t at, goal; // Until it is homed, `at` counts from where it stood at boot.
  enum { UNHOMED, SEEKING, HOMED, FAILED } state;
  bool rising; // Its last step in search of home was upward.

  bool belowHome() const { return digitalRead(sensorPin) == LOW; }
  bool moving() const { return state == SEEKING || (state == HOMED && at != goal); }

  uint8_t flags() const {
    return (moving() ? FSO_MOVING : 0) | (state == HOMED ? 0 : FSO_UNHOMED) | (state == FAILED ? FSO_FAULT : 0);
  }

  void go(int32_t urad) {
    goal = urad / STEP_URAD;
    if (state == UNHOMED) state = SEEKING;
  }

  void halt() {
    goal = at;
    if (state == SEEKING) state = UNHOMED;
  }

  void step() {
    if (!moving()) return;
    if (state == HOMED) return pulse(goal > at);
    // Home is always met from below, so that the sensor's hysteresis does not count.
    const bool wasBelow = belowHome();
    if (labs(at) > limit) state = FAILED;
    else if (wasBelow || !rising) pulse(wasBelow);
    else at = 0, state = HOMED;
    rising = wasBelow;
  }

  void pulse(bool up) {
    digitalWrite(directionPin, up);
    digitalWrite(stepPin, HIGH);
    at += up ? 1 : -1;
    digitalWrite(stepPin, LOW);
  }
};

Axis azimuth = {2, 3, 6, LIMIT.azimuth_urad / STEP_URAD, 0, 0, Axis::UNHOMED, false};
Axis elevation = {4, 5, 7, LIMIT.elevation_urad / STEP_URAD, 0, 0, Axis::UNHOMED, false};

// The four board functions.

void moveTo(fso_direction target) {
  azimuth.go(target.azimuth_urad);
  elevation.go(target.elevation_urad);
}

void brake() {
  azimuth.halt();
  elevation.halt();
}

uint8_t flags() { return azimuth.flags() | elevation.flags(); }

fso_direction position() { return {azimuth.at * STEP_URAD, elevation.at * STEP_URAD}; }

const fso_gimbal GIMBAL = {
    {-LIMIT.azimuth_urad, -LIMIT.elevation_urad}, LIMIT, STEP_URAD, STEP_URAD * 1000000 / STEP_US,
    moveTo, brake, flags, position,
    true, // It homes.
};

fso_unit unit;

void setup() {
  for (uint8_t pin = 2; pin <= 5; pin++) pinMode(pin, OUTPUT);
  for (uint8_t pin = 6; pin <= 7; pin++) pinMode(pin, INPUT_PULLUP);
  Serial.begin(115200);
  uint32_t boots;
  EEPROM.get(0, boots);
  EEPROM.put(0, ++boots);
  fso_start_gimbal(&unit, &GIMBAL, {"n1/gimbal-1", "Mega 2560 steppers 1.1", boots}, millis());
}

void loop() {
  static uint32_t steppedUs;
  fso_tick(&unit, millis());
  for (int count = Serial.available(); count > 0; count--) fso_receive(&unit, Serial.read(), false);
  for (int next; Serial.availableForWrite() > 0 && (next = fso_next_byte(&unit)) >= 0;) Serial.write(next);
  if (micros() - steppedUs < STEP_US) return;
  steppedUs = micros();
  azimuth.step();
  elevation.step();
}
