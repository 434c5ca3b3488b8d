#pragma once

namespace parley {

/// From now on SIGINT, SIGTERM and SIGHUP ask running work to end in good order; a second one ends the process.
void catch_interrupts();
bool interrupt_requested();

}  // namespace parley
