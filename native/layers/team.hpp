// Threads that help one leader with many short batches of tasks.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>

#include "../control.hpp"

namespace wfomc::layers {

class Team {
 public:
  using Task = std::function<void(size_t number, size_t thread)>;

  // The leader, thread 0, calls this. It returns, or throws, only when no task is under way.
  void each(size_t tasks, const Task& task) {
    {
      const std::lock_guard lock(mutex_);
      task_ = &task, next_ = 0, end_ = tasks;
      batches_ += tasks > 1;
    }
    if (tasks > 1) posted_.notify_all();
    work(0);
    while (busy_ > 0) std::this_thread::yield();
    if (failure_) std::rethrow_exception(failure_);
  }

  // The others call this, until the crew stops them.
  void help(const Crew& crew, size_t thread) {
    for (uint64_t seen = 0;; crew.poll()) {
      // A batch can be over in less time than a sleeping thread takes to wake.
      for (int spin = 0; spin < kSpins && batches_ == seen; spin++) std::this_thread::yield();
      {
        std::unique_lock lock(mutex_);
        posted_.wait_for(lock, std::chrono::milliseconds(2), [&] { return batches_ != seen; });
        seen = batches_;
      }
      work(thread);
    }
  }

 private:
  static constexpr int kSpins = 200;

  std::mutex mutex_;
  std::condition_variable posted_;
  const Task* task_ = nullptr;
  size_t next_ = 0, end_ = 0;
  std::atomic<uint64_t> batches_{0};
  std::atomic<size_t> busy_{0};
  std::exception_ptr failure_;

  void work(size_t thread) {
    std::unique_lock lock(mutex_);
    while (next_ < end_) {
      const size_t number = next_++;
      const Task& task = *task_;
      std::exception_ptr failure;
      busy_++;
      lock.unlock();
      try {
        task(number, thread);
      } catch (...) {
        failure = std::current_exception();
      }
      lock.lock();
      if (failure && !failure_) failure_ = failure, next_ = end_;
      busy_--;
    }
  }
};

}  // namespace wfomc::layers
