#include "parallel/world.h"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <list>
#include <map>
#include <set>

#include "core/clock.h"
#include "parallel/launcher.h"

namespace pairinv {

// The analyzer expects each request to be waited for in the function that starts it.
// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker)
namespace {

/// All CPU time of the command line is its run's, also that of starting MPI.
bool owns_process = false;

bool is_complete(MPI_Request& request) {
  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

}  // namespace

struct World::Traffic {
  struct Outgoing {
    std::shared_ptr<const std::string> bytes;
    std::size_t size;
    double sent;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  struct Incoming {
    Envelope envelope;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  /// Starts to receive a message, if one is waiting.
  void probe() {
    int arrived = 0;
    MPI_Status status;
    // A probe may only move a message into view, so it takes a second one to see it.
    for (int attempt = 0; attempt < 2 && arrived == 0; ++attempt)
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, ranks, &arrived, &status);
    if (arrived == 0) return;
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    incoming.push_back(
        {{status.MPI_SOURCE, static_cast<Tag>(status.MPI_TAG), std::string(count, '\0')}});
    MPI_Irecv(incoming.back().envelope.bytes.data(), count, MPI_BYTE, status.MPI_SOURCE,
              status.MPI_TAG, ranks, &incoming.back().request);
  }

  std::optional<Envelope> take_complete() {
    std::set<int> waiting;
    for (auto one = incoming.begin(); one != incoming.end(); ++one) {
      if (waiting.insert(one->envelope.source).second && is_complete(one->request)) {
        Envelope envelope = std::move(one->envelope);
        incoming.erase(one);
        return envelope;
      }
    }
    return std::nullopt;
  }

  MPI_Comm ranks = MPI_COMM_NULL;
  std::list<Outgoing> outgoing;
  std::list<Incoming> incoming;
  std::map<int, std::string> beginnings;  ///< of long messages, by source
};

MpiSession::MpiSession() {
  owns_process = true;
  // Alone, MPI would start a daemon, which is slow and fails on some login nodes.
  if (!is_launched()) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  communicator = MPI_Comm_c2f(MPI_COMM_WORLD);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
}

MpiSession::~MpiSession() {
  if (communicator) MPI_Finalize();
}

int MpiSession::shared(int value) const {
  if (communicator) MPI_Bcast(&value, 1, MPI_INT, 0, MPI_COMM_WORLD);
  return value;
}

World::World(std::optional<int> communicator, std::size_t largest_part)
    : largest_part_(largest_part), earlier_seconds_(owns_process ? 0 : process_seconds()) {
  if (!communicator) return;
  traffic_ = std::make_unique<Traffic>();
  MPI_Comm_dup(MPI_Comm_f2c(*communicator), &traffic_->ranks);
  MPI_Comm_rank(traffic_->ranks, &rank_);
  MPI_Comm_size(traffic_->ranks, &size_);
}

World::~World() {
  if (traffic_) MPI_Comm_free(&traffic_->ranks);
}

double World::cpu_seconds() const { return process_seconds() - earlier_seconds_; }

void World::send(int destination, Tag tag, std::string bytes) {
  const auto whole = std::make_shared<const std::string>(std::move(bytes));
  for (std::size_t begin = 0; begin == 0 || begin < whole->size(); begin += largest_part_) {
    const std::size_t size = std::min(whole->size() - begin, largest_part_);
    traffic_->outgoing.push_back({whole, size, wall_seconds()});
    MPI_Request& request = traffic_->outgoing.back().request;
    MPI_Isend(whole->data() + begin, static_cast<int>(size), MPI_BYTE, destination,
              static_cast<int>(begin + size < whole->size() ? Tag::part : tag), traffic_->ranks,
              &request);
    if (is_complete(request)) traffic_->outgoing.pop_back();
  }
}

std::optional<Envelope> World::poll() {
  if (size_ == 1) return std::nullopt;
  for (;;) {
    traffic_->probe();
    std::optional<Envelope> envelope = traffic_->take_complete();
    if (!envelope) break;
    if (envelope->tag == Tag::part) {
      traffic_->beginnings[envelope->source] += envelope->bytes;
      continue;
    }
    if (const auto beginning = traffic_->beginnings.extract(envelope->source))
      envelope->bytes.insert(0, beginning.mapped());
    return envelope;
  }
  traffic_->outgoing.remove_if([](Traffic::Outgoing& one) { return is_complete(one.request); });
  return std::nullopt;
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

bool World::is_transferring() const {
  return traffic_ && !(traffic_->outgoing.empty() && traffic_->incoming.empty());
}

std::size_t World::bytes_under_way() const {
  if (!traffic_) return 0;
  const double now = wall_seconds();
  std::size_t bytes = 0;
  for (const Traffic::Outgoing& one : traffic_->outgoing)
    bytes += now - one.sent < 1 ? one.size : 0;
  return bytes;
}

void World::abort(int code) {
  std::fflush(nullptr);
  MPI_Abort(MPI_COMM_WORLD, code);
  std::_Exit(code);
}

std::string World::library() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  return text.data();
}

std::string World::slurm_plugin() {
  const std::string library = World::library();
  if (library.starts_with("Open MPI")) return "pmix";
  // Cray's and Intel's come with a plugin or a module of their own, and MPICH may be built for
  // PMIx.
  if (!library.starts_with("MPICH") && !library.starts_with("MVAPICH")) return "";
  return library.find("--with-pmix=/") == std::string::npos &&
                 library.find("--with-pmi=pmix") == std::string::npos
             ? "pmi2"
             : "pmix";
}

}  // namespace pairinv
