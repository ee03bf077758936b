// Running kernels on their own threads while the caller's thread watches for interrupts.
#pragma once

#include <pthread.h>

#include <atomic>
#include <cassert>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <new>
#include <thread>
#include <vector>

namespace wfomc {

using OutOfMemory = std::bad_alloc;

// Ends a count that was only to be tried.
struct OutOfWork : std::exception {};

// Unwinds a worker whose result is no longer wanted.
struct Stopped {};

// For stretches that are far shorter than a system call.
class SpinLock {
 public:
  void lock() {
    while (is_locked_.exchange(true, std::memory_order_acquire)) std::this_thread::yield();
  }
  void unlock() { is_locked_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool> is_locked_{false};
};

class Crew {
 public:
  // Workers call this often.
  void poll() const {
    if (stop_.load(std::memory_order_relaxed)) throw Stopped();
  }

  // Workers add their steps now and then, so that the caller can follow a kernel as it goes.
  void add_steps(uint64_t more) const { steps_.fetch_add(more, std::memory_order_relaxed); }
  uint64_t steps() const { return steps_.load(std::memory_order_relaxed); }

  // Runs work(0) .. work(size - 1) until the first of them returns, and rethrows what a worker or
  // `watch` throws. `watch` runs on the calling thread every few milliseconds. Workers other than
  // the first start late, so that a short job does not pay for them.
  void run(unsigned size, size_t stack_bytes, std::function<void(unsigned)> work,
           const std::function<void()>& watch) {
    assert(size > 0);
    assert(!stop_);  // a crew runs once
    work_ = std::move(work);
    std::vector<Member> members(size, Member{this, 0, {}});
    unsigned started = 0;
    try {
      start(members[started], stack_bytes);
      started++;
      while (!wait()) {
        for (; started < size; started++) {
          members[started].index = started;
          start(members[started], stack_bytes);
        }
        watch();
      }
    } catch (...) {
      finish(std::current_exception());
    }
    for (unsigned i = 0; i < started; i++) pthread_join(members[i].thread, nullptr);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  struct Member {
    Crew* crew;
    unsigned index;
    pthread_t thread;
  };

  std::function<void(unsigned)> work_;
  std::atomic<bool> stop_{false};
  mutable std::atomic<uint64_t> steps_{0};
  std::mutex mutex_;
  std::condition_variable finished_;
  std::exception_ptr failure_;

  // std::thread cannot size its stack, which the diagram kernel needs.
  static void start(Member& member, size_t stack_bytes) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, (stack_bytes + 0xffff) & ~size_t(0xffff));
    const int error = pthread_create(&member.thread, &attributes, enter, &member);
    pthread_attr_destroy(&attributes);
    if (error) throw OutOfMemory();
  }

  static void* enter(void* argument) {
    Member& member = *static_cast<Member*>(argument);
    try {
      member.crew->work_(member.index);
      member.crew->finish(nullptr);
    } catch (const Stopped&) {
    } catch (...) {
      member.crew->finish(std::current_exception());
    }
    return nullptr;
  }

  bool wait() {
    std::unique_lock<std::mutex> lock(mutex_);
    return finished_.wait_for(lock, std::chrono::milliseconds(20), [&] { return stop_.load(); });
  }

  void finish(std::exception_ptr failure) {
    std::lock_guard<std::mutex> lock(mutex_);
    if (!failure_) failure_ = failure;
    stop_ = true;
    finished_.notify_all();
  }
};

}  // namespace wfomc
