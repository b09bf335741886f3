// InputNode from and to YAML. The tree is built from the parser's events, so that limits hold from
// the first value on.

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "io/input/input_node.h"

namespace pairinv {
namespace {

constexpr std::size_t most_nodes = 250000;
constexpr std::size_t most_keys = 101;  // of a section; each is compared with all others
/// Aliases copy their text, and each key is repeated in the paths of all that lies below it.
constexpr std::size_t most_copied_bytes = 16U << 20U;
constexpr std::size_t longest_key = 200;
/// Before version 0.9, yaml-cpp finds empty documents without end at a stray comma.
constexpr int most_documents = 100;

}  // namespace

class InputNode::Builder : public YAML::EventHandler {
 public:
  Builder(std::string source, bool with_lines)
      : source_(std::move(source)), with_lines_(with_lines) {
    root_.kind_ = Kind::scalar;
    root_.origin_ = origin({});
  }

  InputNode parse(const std::string& text) {
    // The scanner holds all of a bracket before it reports its first value.
    const auto signs = std::ranges::count_if(
        text, [](char sign) { return sign == ',' || sign == '[' || sign == '{' || sign == ':'; });
    if (std::cmp_greater(signs, 2 * most_nodes)) refuse_size({});
    try {
      std::istringstream stream(text);
      for (YAML::Parser parser(stream); parser.HandleNextDocument(*this);) continue;
    } catch (const YAML::Exception& error) {
      refuse_syntax(error.mark, printable(error.msg));
    }
    return std::move(root_);
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (++documents_ > most_documents) refuse_syntax(mark, "a comma stands outside all brackets");
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (documents_ == 1) OnScalar(mark, "", anchor, "");
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    open(Kind::scalar, mark, anchor);
    open_.back().node.scalar_ = value;
    close();
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchored_.find(anchor);
    if (found == anchored_.end()) refuse_syntax(mark, "an alias stands inside what it copies");
    count(found->second, open_.size(), mark);
    add(found->second);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Kind::list, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Kind::map, mark, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

  static void emit(const InputNode& node, YAML::Emitter& out);

 private:
  struct Open {
    InputNode node;
    YAML::Mark mark;
    YAML::anchor_t anchor;
    std::optional<InputNode> key{};   ///< whose value comes next
    std::vector<InputNode> merged{};  ///< under <<
  };

  [[nodiscard]] std::string origin(const YAML::Mark& mark) const {
    return with_lines_ ? fmt::format("{}:{}", source_, std::max(mark.line, 0) + 1) : source_;
  }
  [[noreturn]] void refuse_syntax(const YAML::Mark& mark, const std::string& cause) const {
    throw InputError(fmt::format(
        "{}: not valid YAML ({}); check the indentation (spaces, not tabs), colons and brackets",
        origin(mark), cause));
  }
  [[noreturn]] void refuse_size(const YAML::Mark& mark) const {
    throw InputError(
        fmt::format("{}: beyond the limits of {} levels and {} values; simplify the input",
                    origin(mark), deepest_nesting, most_nodes));
  }

  void count(const InputNode& node, std::size_t depth, const YAML::Mark& mark) {
    bytes_ += node.scalar_.size();
    if (depth > deepest_nesting || ++nodes_ > most_nodes || bytes_ > most_copied_bytes)
      refuse_size(mark);
    for (const InputNode& child : node.children_) count(child, depth + 1, mark);
  }

  void open(Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (documents_ > 1)
      throw InputError(origin(mark) + ": a second YAML document starts here; keep one");
    InputNode node;
    node.kind_ = kind;
    node.origin_ = origin(mark);
    count(node, open_.size(), mark);
    open_.push_back({std::move(node), mark, anchor});
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    // The map's own keys win, and then those that were merged first.
    for (InputNode& source : done.merged) {
      if (!source.is_map()) source.fail("<< merges maps only, as in `<<: *name`");
      for (InputNode& child : source.children_) {
        if (!done.node[child.key_]) add_entry(done.node, std::move(child));
      }
    }
    if (done.anchor != YAML::NullAnchor) {
      anchored_[done.anchor] = done.node;
      done.node.has_anchor_ = true;
    }
    add(std::move(done.node));
  }

  static void add_entry(InputNode& map, InputNode entry) {
    if (map.children_.size() >= most_keys) entry.fail("this section has too many keys");
    map.children_.push_back(std::move(entry));
  }

  void add(InputNode node) {
    if (open_.empty()) {
      root_ = std::move(node);
      return;
    }
    Open& parent = open_.back();
    if (parent.node.is_list()) return parent.node.children_.push_back(std::move(node));
    if (!parent.key) {
      if (node.scalar_.size() > longest_key) node.fail("this key is too long");
      parent.key = std::move(node);
      --nodes_;
      return;
    }
    node.key_ = std::move(parent.key->scalar_);
    node.origin_ = std::move(parent.key->origin_);
    parent.key.reset();
    if (node.key_ != "<<") return add_entry(parent.node, std::move(node));
    if (!node.is_list()) return parent.merged.push_back(std::move(node));
    std::ranges::move(node.children_, std::back_inserter(parent.merged));
  }

  std::string source_;
  bool with_lines_;
  InputNode root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, InputNode> anchored_;
  int documents_ = 0;
  std::size_t nodes_ = 0;
  std::size_t bytes_ = 0;
};

void InputNode::Builder::emit(const InputNode& node, YAML::Emitter& out) {
  if (node.kind_ == Kind::scalar) {
    out << node.scalar_;
    return;
  }
  out << (node.is_map() ? YAML::BeginMap : YAML::BeginSeq);
  for (const InputNode& child : node.children_) {
    if (node.is_map()) out << child.key_;
    emit(child, out);
  }
  out << (node.is_map() ? YAML::EndMap : YAML::EndSeq);
}

InputNode InputNode::from_yaml(const std::string& text, const std::string& origin,
                               bool with_lines) {
  return Builder(origin, with_lines).parse(text);
}

std::string InputNode::to_yaml() const {
  YAML::Emitter out;
  Builder::emit(*this, out);
  return std::string(out.c_str()) + "\n";
}

}  // namespace pairinv
