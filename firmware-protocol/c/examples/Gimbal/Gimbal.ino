// A gimbal on an Arduino Mega 2560, with a step and direction driver on each axis.
// It has no encoders: it takes the mount to stand at north and level when it boots.
#include <EEPROM.h>
#include <fso.h>

const int32_t STEP_URAD = 50;
const uint32_t STEP_US = 500; // Slow enough to start and stop without a ramp.

struct Axis {
  uint8_t stepPin, directionPin;
  int32_t at, goal; // In steps.

  void step() {
    if (at == goal) return;
    digitalWrite(directionPin, goal > at);
    digitalWrite(stepPin, HIGH);
    at += goal > at ? 1 : -1;
    digitalWrite(stepPin, LOW);
  }
};

Axis azimuth = {2, 3, 0, 0};
Axis elevation = {4, 5, 0, 0};

// The four board functions.

void moveTo(fso_direction target) {
  azimuth.goal = target.azimuth_urad / STEP_URAD;
  elevation.goal = target.elevation_urad / STEP_URAD;
}

void brake() {
  azimuth.goal = azimuth.at;
  elevation.goal = elevation.at;
}

uint8_t flags() { return azimuth.at != azimuth.goal || elevation.at != elevation.goal ? FSO_MOVING : 0; }

fso_direction position() { return {azimuth.at * STEP_URAD, elevation.at * STEP_URAD}; }

const fso_gimbal GIMBAL = {
    {-3100000, -500000}, {3100000, 500000}, STEP_URAD, STEP_URAD * 1000000 / STEP_US, moveTo, brake, flags, position,
};

fso_unit unit;

void setup() {
  for (uint8_t pin = 2; pin <= 5; pin++) pinMode(pin, OUTPUT);
  Serial.begin(115200);
  uint32_t boots;
  EEPROM.get(0, boots);
  EEPROM.put(0, ++boots);
  fso_start_gimbal(&unit, &GIMBAL, {"n1/gimbal-1", "Mega 2560 steppers 1.0", boots}, millis());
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
